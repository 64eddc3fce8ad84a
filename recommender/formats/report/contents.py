"""What a report is made from. Its size has a limit, whatever the job's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from recommender.formats.playlist import Playlist, Stop
from recommender.formats.report.bins import WeightRange
from recommender.lists.owners import OWNER_COLUMNS

# An owner's keys, in the order of `OWNER_COLUMNS`. Lists for everybody have only None.
OwnerKeys = tuple[str | None, ...]


def keys_of(playlist: Playlist) -> OwnerKeys:
    return tuple(getattr(playlist, column) for column in OWNER_COLUMNS)


@dataclass(frozen=True)
class RunRecord:
    """`seconds` is None unless its end is known. `settings` are by key, as in `paths.size`."""

    id: int
    status: str
    started_at: datetime
    finished_at: datetime | None
    seconds: float | None
    stage_seconds: Mapping[str, float]
    settings: Mapping[str, Any]
    stages: Sequence[Mapping[str, Any]]
    notes: Sequence[str]
    error: str | None
    is_rolled_back: bool
    rerun_of: int | None

    @property
    def time_spent(self) -> dict[str, float]:
        """The parts of `seconds`. The run has ended before any stage that follows publishing."""
        names = [stage["name"] for stage in self.stages]
        later = names[names.index("publish") + 1 :] if "publish" in names else []
        parts = {name: each for name, each in self.stage_seconds.items() if name not in later}
        if self.seconds is None:
            return parts
        rest = self.seconds - sum(parts.values())
        if rest < 0 and "compile" in parts:  # which was rounded up to whole seconds
            parts["compile"] = max(parts["compile"] + rest, 0)
        return parts | ({"other": rest} if rest > 0 else {})

    @property
    def unfinished_stage(self) -> str | None:
        return next((stage["name"] for stage in self.stages if stage["seconds"] is None), None)

    @property
    def item_count(self) -> int:
        return self._graph_counts.get("items", 0)

    @property
    def edge_count(self) -> int:
        return self._graph_counts.get("edges") or self._graph_counts.get("edges_reused", 0)

    @property
    def _graph_counts(self) -> Mapping[str, int]:
        return next((stage["counts"] for stage in self.stages if stage["name"] == "graph"), {})


@dataclass(frozen=True)
class ListSummary:
    """`owners` counts seeds, users, sessions or groups. `lowest_ratio` is among unproven lists."""

    count: int
    owners: int
    exact: int
    fallbacks: int
    among_candidates: int
    lowest_ratio: float | None
    mean_weight: float | None
    mean_score: float | None


class Outline(NamedTuple):
    """A stored list without its items' details, cheap enough to hold by the ten thousand."""

    rank: int
    items: Sequence[str]
    step_weights: Sequence[float]
    weight: float
    score: float
    ratio: float
    is_exact: bool
    is_fallback: bool
    proof_scope: str
    label: str | None
    stops: Sequence[Stop]


class OwnerLists(NamedTuple):
    """`before` is None if there is no run to compare with."""

    keys: OwnerKeys
    now: Sequence[Outline]
    before: Sequence[Outline] | None


class ItemName(NamedTuple):
    key: str
    title: str | None
    artist: str | None


@dataclass(frozen=True)
class Comparison:
    """The previous run. `lists` counts those added, removed, changed and unchanged, by rank.

    It is None if that run's lists were for another kind of owner.
    """

    run: RunRecord
    summary: ListSummary
    lists: Mapping[str, int] | None


@dataclass(frozen=True)
class GraphShape:
    """`weight_counts` has the edges below the first of `weights.bin_edges`, then each bin's."""

    weights: WeightRange
    weight_counts: Sequence[int]
    degree_counts: Mapping[int, int]


@dataclass(frozen=True)
class Published:
    """The published lists: all are counted, `owners` has as many as fit, and `lists` a few in full.

    `ratio_counts` are by `bins.RATIO_LIMITS`. `graph` is None if it is pruned or empty.
    """

    published_at: datetime
    summary: ListSummary
    ratio_counts: Sequence[int]
    lists: Sequence[Playlist]
    owners: Sequence[OwnerLists]
    names: Mapping[str, ItemName]
    comparison: Comparison | None
    graph: GraphShape | None


@dataclass(frozen=True)
class Report:
    """`run` is the published one, else the newest. `only` has the keys asked for, by column."""

    job: str
    only: Mapping[str, str | None]
    run: RunRecord
    runs: Sequence[RunRecord]
    published: Published | None
