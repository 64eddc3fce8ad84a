"""What a report is made from. Its size does not grow with the job's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from recommender.formats.playlist import Playlist
from recommender.formats.report.bins import WeightRange
from recommender.lists.audiences.registry import AUDIENCES


@dataclass(frozen=True)
class RunRecord:
    id: int
    status: str
    started_at: datetime
    settings: Mapping[str, Any]
    stages: Sequence[Mapping[str, Any]]
    notes: Sequence[str]
    error: str | None

    @property
    def seconds(self) -> float:
        """The time in the stages that ended."""
        return sum(stage["seconds"] or 0.0 for stage in self.stages)

    @property
    def item_count(self) -> int:
        return self._graph_counts.get("items", 0)

    @property
    def edge_count(self) -> int:
        return self._graph_counts.get("edges") or self._graph_counts.get("edges_reused", 0)

    @property
    def flat_settings(self) -> dict[str, Any]:
        """By dotted key, as in `paths.length`."""
        flat: dict[str, Any] = {}
        for name, value in self.settings.items():
            is_section = isinstance(value, dict)
            flat |= {f"{name}.{key}": value[key] for key in value} if is_section else {name: value}
        return flat

    @property
    def _graph_counts(self) -> Mapping[str, int]:
        return next((stage["counts"] for stage in self.stages if stage["name"] == "graph"), {})


@dataclass(frozen=True)
class ListSummary:
    """`owners` counts seeds, users, sessions or groups. `lowest_ratio` is among unproven lists."""

    count: int
    owners: int
    exact: int
    among_candidates: int
    lowest_ratio: float | None
    mean_weight: float | None
    mean_score: float | None


@dataclass(frozen=True)
class ShownList:
    """`items_before` are those of the previous run's list with the same owner and rank.

    `has_new_times` says that it is a trip whose times differ from that list's.
    """

    playlist: Playlist
    items_before: Sequence[str] | None
    has_new_times: bool = False


@dataclass(frozen=True)
class Turnover:
    count: int
    examples: Sequence[str]


@dataclass(frozen=True)
class Comparison:
    """The previous run, the lists added, removed, changed and unchanged since, and the items."""

    run: RunRecord
    summary: ListSummary
    lists: Mapping[str, int]
    entered: Turnover
    left: Turnover


@dataclass(frozen=True)
class GraphShape:
    """`weight_counts` has the edges below the first of `weights.bin_edges`, then each bin's."""

    weights: WeightRange
    weight_counts: Sequence[int]
    degree_counts: Mapping[int, int]


@dataclass(frozen=True)
class Report:
    """`ratio_counts` are by `bins.RATIO_LIMITS`. `graph` is None if it is pruned or empty."""

    job: str
    published_at: datetime
    run: RunRecord
    summary: ListSummary
    ratio_counts: Sequence[int]
    lists: Sequence[ShownList]
    comparison: Comparison | None
    graph: GraphShape | None
    recent_runs: Sequence[RunRecord]

    @property
    def has_trips(self) -> bool:
        if self.lists:
            return self.lists[0].playlist.is_trip
        return "tour.minutes" in self.run.flat_settings


@dataclass(frozen=True)
class Terms:
    is_lightest: bool
    list: str
    weight: str
    unit: str
    support: str
    owner: str | None


def terms_of(settings: Mapping[str, Any], has_trips: bool) -> Terms:
    is_lightest = settings.get("paths.objective") == "lightest"
    weight, unit = "cost" if is_lightest else "weight", ""
    has_distances = "graph.coordinates" in settings and not has_trips
    if has_distances and settings.get("paths.aggregate") != "product":
        weight, unit = ("time", "min") if "graph.speed_kmh" in settings else ("distance", "km")
    support = "link" if "graph.group_by" in settings else "session"
    audience = AUDIENCES.get(settings.get("paths.per"))
    owner = audience.noun or None if audience else None
    return Terms(is_lightest, "trip" if has_trips else "list", weight, unit, support, owner)
