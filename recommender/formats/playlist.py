"""A published list with its items' details, as `show`, the exports and the report take it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from recommender.lists.owners import OWNER_COLUMNS


@dataclass(frozen=True)
class Stop:
    """When a trip is at an item. Times are to the second, and in UTC, where they subtract truly.

    The visit itself lasts from `begin_at`, after any wait, to `leave_at`.
    """

    day: int
    travel_minutes: float
    arrive_at: datetime
    begin_at: datetime
    leave_at: datetime
    wait_minutes: float
    is_break: bool

    @classmethod
    def of(
        cls,
        day: int,
        travel: float,
        arrival: datetime,
        departure: datetime,
        wait: float,
        is_break: bool,
    ) -> "Stop":
        """From an entry of each of a trip's stored arrays."""
        arrive, leave = arrival.astimezone(UTC), departure.astimezone(UTC)
        times = arrive, min(arrive + timedelta(minutes=wait), leave), leave
        half = timedelta(seconds=0.5)
        arrive, begin, leave = ((time + half).replace(microsecond=0) for time in times)
        return cls(day, travel, arrive, begin, leave, wait, is_break)


@dataclass(frozen=True)
class Step:
    """One item of a list, and the edge that leads to it. The first step has no edge.

    `because_item` is the played item that did most for this one. Only a trip has a `stop`.
    """

    item: str
    title: str | None
    attributes: Mapping[str, Any]
    step_weight: float | None
    support: int | None
    because_item: str | None = None
    because_title: str | None = None
    stop: Stop | None = None

    @property
    def name(self) -> str:
        return self.title or self.item

    @property
    def because(self) -> str | None:
        return self.because_title or self.because_item

    def text(self, attribute: str) -> str | None:
        """An attribute as one piece of text; several values are joined by commas.

        As in a job file, the case of its name does not count.
        """
        spellings = (name for name in self.attributes if name.casefold() == attribute.casefold())
        value = self.attributes.get(
            attribute if attribute in self.attributes else next(spellings, "")
        )
        if isinstance(value, list):
            return ", ".join(map(str, value)) or None
        return None if value in (None, "") else str(value)

    def number(self, attribute: str) -> float | None:
        """An attribute as a finite number, or None if it is absent or something else."""
        try:
            value = float(self.text(attribute) or "")
        except ValueError:
            return None
        return value if abs(value) < float("inf") else None

    def place(self, latitude: str = "lat", longitude: str = "lon") -> tuple[float, float] | None:
        """Degrees north and east, from the attributes so named, if they are a place on Earth."""
        north, east = self.number(latitude), self.number(longitude)
        if north is None or east is None or not (-90 <= north <= 90 and -180 <= east <= 360):
            return None
        return north, east - 360 if east > 180 else east


@dataclass(frozen=True)
class Playlist:
    """One row of `recommended_paths`. `bound` is infinite where none was proven.

    `nearest_places` is the job's `graph.nearest`, if that left steps out of the graph.
    `is_per_step` says that the score and the bound are, because the job has a range of sizes.
    A trip has the job's `timezone`, and says if its travel `is_straight_line`, at `speed_kmh`.
    """

    job: str
    run_id: int
    seed_item: str | None
    user_key: str | None
    rank: int
    weight: float
    score: float
    bound: float
    ratio: float
    is_exact: bool
    algorithm: str
    steps: Sequence[Step]
    is_fallback: bool = False
    session_key: str | None = None
    group_key: str | None = None
    proof_scope: str = "graph"
    nearest_places: int | None = None
    is_per_step: bool = False
    label: str | None = None
    timezone: str | None = None
    is_straight_line: bool | None = None
    speed_kmh: float | None = None

    @property
    def is_trip(self) -> bool:
        return any(step.stop for step in self.steps[:1])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone or "UTC")

    @property
    def proof_limits(self) -> str:
        """What the proof does not reach beyond, in words. Empty if it covers every list."""
        limits = ["among the candidates"] * (self.proof_scope == "candidates")
        if self.nearest_places:
            limits.append(f"with steps to the {self.nearest_places} nearest only (graph.nearest)")
        return ", ".join(limits)

    @property
    def owner(self) -> str:
        """The keys of whom the list is for. Empty if it is for everybody."""
        return " ".join(filter(None, (getattr(self, column) for column in OWNER_COLUMNS)))

    @property
    def subject(self) -> str:
        """What the list is for: the job, and its owner if it has one."""
        return f"{self.job} {self.owner}" if self.owner else self.job

    @property
    def name(self) -> str:
        return f"{self.subject} {self.rank}"

    @property
    def title(self) -> str:
        """What a player shows."""
        return self.label or self.name
