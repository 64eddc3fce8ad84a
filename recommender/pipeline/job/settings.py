"""A job: where the data is, how to weigh it, which lists to make, and when."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Self
from zoneinfo import available_timezones

from pydantic import Field, field_validator, model_validator

from recommender.cohesion.settings import GraphSettings
from recommender.errors import did_you_mean
from recommender.formats.export.settings import ExportSettings
from recommender.formats.export.writing import FORMATS
from recommender.formats.zones import zone_name
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import CheckedPaths, audience_for
from recommender.lists.rules.settings import TRAVEL
from recommender.lists.settings import WeighedListSettings
from recommender.pipeline.job.cron import Cron
from recommender.settings import Duration, Settings
from recommender.store.source.settings import SourceSettings

MOST_JOINED = 500  # Candidates that are all joined cost the square of their number.


class PublishSettings(Settings):
    min_share: float = Field(default=0.5, ge=0, le=1)
    export: ExportSettings | None = None


class RetentionSettings(Settings):
    runs: int = Field(default=14, ge=1, le=10**6)
    graphs: int = Field(default=2, ge=1, le=10**6)


class SchedulerSettings(Settings):
    retries: int = Field(default=3, ge=0, le=20)
    retry_delay: Duration = timedelta(minutes=1)
    timeout: Duration = timedelta(hours=6)
    max_memory_mb: int | None = Field(default=None, ge=1)
    stale_after: Duration = timedelta(hours=2)


class JobSettings(WeighedListSettings):
    paths: CheckedPaths
    schedule: str | None = None
    cluster: str | None = None
    source: SourceSettings
    graph: GraphSettings = GraphSettings()
    publish: PublishSettings = PublishSettings()
    retention: RetentionSettings = RetentionSettings()
    scheduler: SchedulerSettings = SchedulerSettings()

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, schedule: str) -> str:
        Cron(schedule, "UTC").check()
        return schedule

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, name: str) -> str:
        if zone := zone_name(name):
            return zone
        hint = did_you_mean(name, available_timezones())
        raise ValueError(f"{name!r} is not a time zone such as Europe/Berlin.{hint}")

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        source, graph, paths = self.source, self.graph, self.paths
        audience = audience_for(paths)
        is_scored = issubclass(audience, Personal) or self.scores.scores_every_list
        if is_scored and paths.aggregate != "sum":
            raise ValueError('paths.per and [scores] add item scores, so need aggregate = "sum"')
        has_places = graph.coordinates or source.travel_query
        if not (source.dataset or source.sessions_query or source.edges_query or has_places):
            raise ValueError("source: set one of dataset, sessions_query and edges_query")
        if source.seeds_query and "seed_item" not in audience.owner_columns:
            raise ValueError('source.seeds_query needs paths.per = "item"')
        if self.joins_nearest and paths.objective != "lightest":
            raise ValueError('graph.coordinates gives distances: set paths.objective = "lightest"')
        if self.joins_nearest and self.cohesion.directed:
            raise ValueError("graph.coordinates gives distances, which cannot be directed")
        if (audience.reads_plays or not paths.makes_lists) and paths.objective != "heaviest":
            raise ValueError(f'paths.per = "{paths.per}" needs paths.objective = "heaviest"')
        if self.next.learn and paths.objective != "heaviest":
            raise ValueError('next.learn needs paths.objective = "heaviest"')
        if graph.group_by and (needing := self._keys_that_need_items):
            raise ValueError(f"{needing[0]} is about items, but graph.group_by lists groups")
        for key in ("known_only", "playable_only"):
            if getattr(self.rules, key) and not (source.dataset or source.items_query):
                raise ValueError(f"rules.{key} needs a catalogue: set source.items_query")
        if self.rules.rest_runs > self.retention.runs:
            raise ValueError("rules.rest_runs looks further back than retention.runs keeps")
        return self

    @model_validator(mode="after")
    def _tours_have_travel(self) -> Self:
        if self.source.travel_query and not self.tour:
            raise ValueError("source.travel_query needs [tour]")
        if self.tour and bool(self.source.travel_query) == bool(self.graph.speed_kmh):
            raise ValueError(
                "[tour] takes its travel times from either source.travel_query,"
                " or graph.coordinates with graph.speed_kmh"
            )
        return self

    @model_validator(mode="after")
    def _ranker_has_plays(self) -> Self:
        if not self.scores.ranker:
            return self
        audience = audience_for(self.paths)
        if not (issubclass(audience, Personal) and audience.has_trials):
            hint = "" if self.paths.makes_lists else " (next_items learns with next.learn)"
            raise ValueError(f'scores.ranker needs paths.per = "item", "user" or "session"{hint}')
        if self.paths.objective != "heaviest":
            raise ValueError('scores.ranker needs paths.objective = "heaviest"')
        if self.source.edges_query:
            raise ValueError("scores.ranker learns from plays, and source.edges_query has none")
        return self

    @model_validator(mode="after")
    def _personal_keys_have_an_owner(self) -> Self:
        personal, per = self.personal, self.paths.per
        for key, is_set in {"mixes": personal.mixes > 1, "new_by": personal.new_by}.items():
            if is_set and per != "user":
                raise ValueError(f'personal.{key} needs paths.per = "user"')
        if personal.reasons and per not in ("user", "session"):
            raise ValueError('personal.reasons needs paths.per = "user" or "session"')
        if (self.scores.ranker or self.paths.own_share) and self.paths.candidates > MOST_JOINED:
            key = "scores.ranker" if self.scores.ranker else "paths.own_share"
            raise ValueError(f"with {key}, paths.candidates may be {MOST_JOINED} at most")
        if personal.mixes > 1 and self.paths.top_k > 1:
            raise ValueError("personal.mixes are a user's ranks, so paths.top_k must be 1")
        return self

    @model_validator(mode="after")
    def _edge_costs_have_edges(self) -> Self:
        if not self.rules.edge_costs:
            return self
        if not self.source.edges_query:
            raise ValueError("rules.edge_costs names columns of source.edges_query, which is unset")
        for key in ("graph.group_by", "graph.coordinates"):
            if self.value_of(key):
                raise ValueError(f"rules.edge_costs cannot go with {key}, which makes other edges")
        if self.paths.fallback:
            raise ValueError(
                "rules.edge_costs cannot go with paths.fallback, which steps where no edge is"
            )
        return self

    @model_validator(mode="after")
    def _export_has_lists(self) -> Self:
        if (export := self.publish.export) is None:
            return self
        if not self.paths.makes_lists:
            raise ValueError('publish.export writes lists, and paths.per = "request" makes none')
        if export.format == "ics" and not self.tour:
            raise ValueError('publish.export: the format "ics" needs the times of a [tour]')
        if export.relative_to and not FORMATS[export.format].is_for_players:
            raise ValueError(f"publish.export.relative_to is for playlists, not {export.format}")
        return self

    @property
    def joins_nearest(self) -> bool:
        """Whether the graph is of distances. A tour's coordinates only give its travel times."""
        return bool(self.graph.coordinates and not self.tour)

    @property
    def _keys_that_need_items(self) -> list[str]:
        rules = self.rules
        is_set = {
            f'paths.per = "{self.paths.per}"': audience_for(self.paths).needs_items,
            "rules.max_per": rules.max_per,
            "rules.spacing": rules.spacing,
            "rules.same": rules.same,
            "rules.distinct_by": rules.distinct_by,
            "rules.where": rules.where,
            "rules.known_only": rules.known_only,
            "rules.playable_only": rules.playable_only,
            "rules.budget": rules.budget.keys() - {TRAVEL},
            "scores.attributes": self.scores.attributes,
            "scores.arc": self.scores.arc,
            "scores.ranker": self.scores.ranker,
            "[tour]": self.tour,
        }
        return [key for key, value in is_set.items() if value]

    @property
    def kernel_modules(self) -> list[str]:
        """What a run has to have compiled."""
        paths, measure = self.paths, self.cohesion.measure
        modules = [f"cohesion.{measure}"] if measure in ("transition", "slim") else []
        if self.next.learn and measure != "transition":
            modules.append("cohesion.transition")
        if self.tour:
            modules.append("lists.tours.search")
        elif paths.algorithm == "auto" and paths.makes_lists:
            modules += audience_for(paths).kernel_modules
        return modules + ["lists.ranker.products"] * self.scores.ranker

    @property
    def cron(self) -> Cron | None:
        return Cron(self.schedule, self.timezone) if self.schedule else None

    def dated(self) -> Self:
        """With a date in place of a tour's "today" or "tomorrow", so that a rerun keeps it."""
        if self.tour is None:
            return self
        first = self.tour.dates(self.timezone, datetime.now(UTC))[0]
        return self.changed({"tour.date": first.isoformat()})

    def resolved(self) -> dict[str, Any]:
        """Every setting, defaults included, in the job file's own shape."""
        return self.model_dump(mode="json", exclude_none=True)


@dataclass(frozen=True)
class Job:
    name: str
    settings: JobSettings
