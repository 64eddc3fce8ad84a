"""A trip as a traveller reads it: day by day, in whole minutes on the local clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Literal
from zoneinfo import ZoneInfo

from recommender.formats.figures import hours_and_minutes
from recommender.formats.playlist import Playlist, Step, Stop
from recommender.wording import counted

Role = Literal["start", "visit", "break", "end"]


@dataclass(frozen=True)
class Entry:
    """One stop. `mark` names it on a map: a visit's number in its day, or S or E.

    `travel`, `wait` and `stay` are minutes between the times shown, so that a day adds up.
    """

    step: Step
    stop: Stop
    role: Role
    mark: str
    arrives: str
    begins: str
    leaves: str
    travel: int
    wait: int
    stay: int

    @property
    def is_visit(self) -> bool:
        return self.role in ("visit", "break")

    @property
    def hours(self) -> str:
        return self.begins if self.begins == self.leaves else f"{self.begins} to {self.leaves}"


@dataclass(frozen=True)
class Day:
    number: int
    date: date
    entries: Sequence[Entry]

    @property
    def long_date(self) -> str:
        return f"{self.date:%A} {self.date.day} {self.date:%B %Y}"

    @property
    def is_free(self) -> bool:
        """Whether the traveller neither visits nor goes anywhere."""
        places = {entry.step.item for entry in self.entries}
        return len(places) == 1 and not any(entry.is_visit for entry in self.entries)

    @property
    def summary(self) -> str:
        if self.is_free:
            return f"No visits. A free day at {self.entries[0].step.name}."
        roles = [entry.role for entry in self.entries]
        parts = [
            f"{self.entries[0].arrives} to {self.entries[-1].leaves}",
            counted(roles.count("visit"), "visit"),
        ]
        if "break" in roles:
            parts.append(counted(roles.count("break"), "break"))
        if travel := sum(entry.travel for entry in self.entries):
            parts.append(f"{hours_and_minutes(travel)} of travel")
        if wait := sum(entry.wait for entry in self.entries):
            parts.append(f"{hours_and_minutes(wait)} of waiting")
        return f"{', '.join(parts)}."


def days_of(playlist: Playlist) -> list[Day]:
    """Empty if the list is no trip."""
    stops = [(step, step.stop) for step in playlist.steps if step.stop]
    return [
        _day(number, list(own), playlist.zone)
        for number, own in groupby(stops, lambda pair: pair[1].day)
    ]


def travel_note(trip: Playlist) -> str:
    """Empty if the job was given its travel times."""
    if not trip.is_straight_line:
        return ""
    speed = f" at {trip.speed_kmh:g} km/h" if trip.speed_kmh else ""
    return f"Travel times are for straight lines{speed}, so real routes take longer."


def _day(number: int, stops: Sequence[tuple[Step, Stop]], zone: ZoneInfo) -> Day:
    first = stops[0][1].arrive_at.astimezone(zone)
    last = stops[-1][1].leave_at.astimezone(zone)

    def clock(moment: datetime) -> str:
        local = moment.astimezone(zone)
        # When the clocks change, an hour is missing or comes twice, and only the zone tells.
        name = f" {local:%Z}" if first.utcoffset() != last.utcoffset() else ""
        later = (local.date() - first.date()).days
        return f"{local:%H:%M}{name}" + (f" ({later:+}d)" if later else "")

    entries, visits = [], 0
    for place, (step, stop) in enumerate(stops):
        role = _role(stop, place, len(stops))
        visits += role in ("visit", "break")
        is_back = step.item == stops[0][0].item
        mark = {"start": "S", "end": "S" if is_back else "E"}.get(role, str(visits))
        times = stop.arrive_at, stop.begin_at, stop.leave_at
        set_off = stops[place - 1][1].leave_at if place else stop.arrive_at
        arrives, begins, leaves = map(clock, times)
        travel, wait, stay = map(_minutes_between, (set_off, *times), times)
        entries.append(Entry(step, stop, role, mark, arrives, begins, leaves, travel, wait, stay))
    return Day(number, first.date(), entries)


def _role(stop: Stop, place: int, count: int) -> Role:
    """A trip with no fixed start begins with a visit, which takes time."""
    if stop.arrive_at == stop.leave_at and place in (0, count - 1):
        return "end" if place else "start"
    return "break" if stop.is_break else "visit"


def _minutes_between(earlier: datetime, later: datetime) -> int:
    return (later.replace(second=0) - earlier.replace(second=0)) // timedelta(minutes=1)
