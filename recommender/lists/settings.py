"""The sections of a job file that say which lists to make."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from recommender.cohesion.settings import CohesionSettings
from recommender.lists.rules.settings import FILTERS, TRAVEL, RuleSettings
from recommender.lists.tour_settings import TourSettings
from recommender.paths.options import (
    DEFAULT_MAX_BUFFERED,
    DEFAULT_TIME_LIMIT,
    MAX_LENGTH,
    MAX_TOP_K,
    Aggregate,
    Algorithm,
    Objective,
)
from recommender.paths.problem import Limits
from recommender.settings import ByValue, Duration, Key, Settings, or_range

NO_LISTS = "request"  # as `paths.per`: the job publishes only its graph, for `next_items`
MOST_SIZES = 100  # Each is a search of its own.
MOST_MIXES = 12
_ONE_SIZE = "set either length (the number of edges) or size (of items)"
# A tour has no use for these keys. Some have a counterpart.
_NOT_FOR_TOURS = {
    "paths.start": "set tour.start",
    "paths.end": "set tour.end",
    "paths.objective": "a trip has the most worth that fits its time",
    "paths.aggregate": "a trip's score is a sum",
    "paths.algorithm": "tours have a search of their own",
    "paths.own_share": "",
    "paths.fallback": "",
    "rules.travel_counts_in": "travel counts in tour.minutes",
    "rules.edge_costs": "set source.travel_query",
    "scores.discount": "",
    "scores.arc": "",
    "scores.ranker": "",
    "personal.mixes": "",
    "personal.reasons": "",
    "variety.renew": "rules.rest_runs leaves out what was listed lately",
}

Size = Annotated[int | list[int], or_range(Annotated[int, Field(ge=2, le=MAX_LENGTH + 1)])]


class PathSettings(Settings):
    length: int | None = Field(default=None, ge=1, le=MAX_LENGTH)
    size: Size | None = None
    top_k: int = Field(default=1, ge=1, le=MAX_TOP_K)
    objective: Objective = "heaviest"
    aggregate: Aggregate = "sum"
    algorithm: Algorithm = "auto"
    access: Literal["database", "memory"] = "database"
    time_limit: float = Field(default=DEFAULT_TIME_LIMIT, gt=0, le=7 * 86_400)
    gap: float = Field(default=0, ge=0, lt=1)
    max_buffered: int = Field(default=DEFAULT_MAX_BUFFERED, ge=1, le=10**10)
    start: Key | None = None
    end: Key | None = None
    per: str | None = None  # The audiences check it, and their own keys.
    group: str | None = None
    own_share: float | None = Field(default=None, gt=0, le=1)
    seeds: int | None = Field(default=None, ge=1, le=10**9)
    candidates: int = Field(default=100, ge=2, le=100_000)
    effort: float = Field(default=1, gt=0, le=10**6)
    fallback: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.length and self.size and self.makes_lists:
            raise ValueError(_ONE_SIZE)
        if len(self.sizes) > MOST_SIZES:
            raise ValueError(f"size may range over {MOST_SIZES} sizes at most")
        if self.start is not None and self.start == self.end:
            raise ValueError("start and end must differ, because a list has no item twice")
        if self.fallback and self.objective != "heaviest":
            raise ValueError('fallback steps where no edge is, so it needs objective = "heaviest"')
        return self

    @property
    def sizes(self) -> range:
        """The numbers of items that a list may have."""
        size = self.length + 1 if self.length else self.size or 2
        least, most = size if isinstance(size, list) else (size, size)
        return range(least, most + 1)

    @property
    def has_size(self) -> bool:
        return bool(self.length or self.size)

    @property
    def has_size_range(self) -> bool:
        return isinstance(self.size, list)

    @property
    def makes_lists(self) -> bool:
        return self.per != NO_LISTS

    @property
    def limits(self) -> Limits:
        return Limits(self.time_limit, self.max_buffered, self.gap)


class ArcSettings(Settings):
    """A curve for an attribute to follow, from the first place of a list to the last."""

    attribute: str
    through: list[float] = Field(min_length=1, max_length=MAX_LENGTH + 1)
    weight: float = Field(default=1, ge=0)


class ScoreSettings(Settings):
    """What each item adds to a list's score, in the units of the edges' weights."""

    closeness: float = Field(default=4, ge=0, le=10**6)
    popularity: float = Field(default=0, ge=-(10**9), le=10**9)
    attributes: dict[str, ByValue] = Field(default_factory=dict)
    discount: float = Field(default=1, gt=0, le=1)
    arc: ArcSettings | None = None
    ranker: bool = False
    near_ends: float = Field(default=0, ge=0, le=10**6)

    @property
    def scores_every_list(self) -> bool:
        """`closeness` counts only where there is a seed or a user to be close to."""
        return bool(self.popularity or self.attributes or self.arc)


class PersonalSettings(Settings):
    new_share: float = Field(default=0.5, ge=0, le=1)
    skip_recent: Duration | None = None
    memory: int = Field(default=50, ge=1, le=10**9)
    decay: float = Field(default=1, gt=0, le=1)
    mixes: int = Field(default=1, ge=1, le=MOST_MIXES)
    new_by: str | None = None
    reasons: bool = False


class VarietySettings(Settings):
    renew: float = Field(default=0, ge=0, le=1)


class NextSettings(Settings):
    """How `next_items` weighs a history. The function holds the same defaults, for older runs."""

    memory: int = Field(default=10, ge=1, le=100)
    decay: float = Field(default=0.7, ge=0.01, le=1)  # SQL refuses a power that underflows
    neighbours: int = Field(default=100, ge=1, le=1_000)
    repeat_bonus: float = Field(default=0.05, ge=0, le=10**6)
    learn: bool = False
    spacing: bool = False


class ListSettings(Settings):
    paths: PathSettings
    rules: RuleSettings = RuleSettings()
    scores: ScoreSettings = ScoreSettings()
    personal: PersonalSettings = PersonalSettings()
    variety: VarietySettings = VarietySettings()
    next: NextSettings = NextSettings()
    tour: TourSettings | None = None
    timezone: str = "UTC"

    @model_validator(mode="before")
    @classmethod
    def _tours_need_no_paths(cls, given: Any) -> Any:
        return {"paths": {}} | given if isinstance(given, dict) and "tour" in given else given

    @model_validator(mode="after")
    def _suits_a_tour(self) -> Self:
        if self.tour is None:
            if self.paths.makes_lists and not self.paths.has_size:
                raise ValueError(f"paths: {_ONE_SIZE}")
            if self.scores.near_ends:
                raise ValueError("scores.near_ends needs [tour]")
            return self
        plain = ListSettings.model_construct(paths=PathSettings())
        for key, advice in _NOT_FOR_TOURS.items():
            if self.value_of(key) != plain.value_of(key):
                raise ValueError(f"{key} cannot go with [tour]{advice and ': ' + advice}")
        if self.paths.per in ("session", NO_LISTS):
            raise ValueError('[tour] needs paths.per unset, or "item", "user" or "group"')
        if TRAVEL in self.rules.budget:
            raise ValueError("rules.budget.travel cannot go with [tour]: set tour.minutes")
        if self.rules.same and not (self.tour.start or self.paths.per == "item"):
            raise ValueError("rules.same keeps a trip to its start's values, so set tour.start")
        return self

    @property
    def sizes(self) -> range:
        """As `paths.sizes`, but a trip may have any size unless one is set."""
        is_free = self.tour and not self.paths.has_size
        return range(2, MAX_LENGTH + 2) if is_free else self.paths.sizes

    @model_validator(mode="after")
    def _servable(self) -> Self:
        paths = self.paths
        extras = [f"rules.{key}" for key in self.rules.keys_in_force]
        extras += ["[scores]"] * self.scores.scores_every_list + ["paths.per"] * bool(paths.per)
        extras += ["a range of sizes"] * paths.has_size_range
        if extras and paths.algorithm != "auto":
            raise ValueError(f'{extras[0]} needs algorithm = "auto", not {paths.algorithm!r}')
        if not paths.makes_lists:
            obeyed = (*FILTERS, *("spacing", "distinct_by") * self.next.spacing)
            unused = [f"rules.{key}" for key in self.rules.keys_in_force if key not in obeyed]
            unused += ["variety.renew"] * bool(self.variety.renew)
            if unused:
                raise ValueError(
                    f'{unused[0]} is about lists, and paths.per = "request" makes none'
                )
        elif len(set(self.rules.include)) > self.sizes[-1]:
            raise ValueError(f"rules.include names more items than a list has: {self.sizes[-1]}")
        return self


class WeighedListSettings(ListSettings):
    """With the section that weighs the edges: all that the lists' quality depends on."""

    cohesion: CohesionSettings = CohesionSettings()
