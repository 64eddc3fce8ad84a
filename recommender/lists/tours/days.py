"""A tour's days on the calendar, and when places are open in them.

Times are minutes that really pass after a day begins, so a change of the clocks needs no care.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, State

from recommender.lists.tour_settings import BreakSettings, TourSettings, minute_of_day

Span = tuple[float, float]

_MINUTE = dt.timedelta(minutes=1)


@dataclass(frozen=True)
class Day:
    date: dt.date
    begin: int  # minutes on the clock, from midnight
    minutes: float
    zone: ZoneInfo

    @classmethod
    def all_of(cls, tour: TourSettings, zone: str, now: dt.datetime) -> list[Self]:
        begin = minute_of_day(tour.begin)
        return [cls(date, begin, tour.minutes, ZoneInfo(zone)) for date in tour.dates(zone, now)]

    def __str__(self) -> str:
        return f"{self.date:%A} {self.date}"

    @property
    def start(self) -> dt.datetime:
        """In UTC."""
        return self._when_clocks_show(self.begin)

    def moment(self, minutes: float) -> dt.datetime:
        """To the second."""
        return self.start + dt.timedelta(seconds=round(60 * minutes))

    def span_of(self, pause: BreakSettings) -> Span:
        first, last = (self._since_start(self._when_clocks_show(m)) for m in pause.span(self.begin))
        return first, last

    def open_spans(self, hours: OpeningHours) -> Iterator[Span]:
        """Where the hours say "unknown", it counts as open."""
        # With a margin, which a change of the clocks cannot use up.
        first, last = (self.moment(m).astimezone(self.zone) for m in (-180, self.minutes + 180))
        opened = None
        for since, _, state, _ in hours.intervals(first, last):
            if state == State.CLOSED and opened is not None:
                yield opened, self._since_start(since)
                opened = None
            elif state != State.CLOSED and opened is None:
                opened = self._since_start(since)
        if opened is not None:
            yield opened, self.minutes

    def _when_clocks_show(self, minute: int) -> dt.datetime:
        midnight = dt.datetime.combine(self.date, dt.time(), self.zone)
        return (midnight + minute * _MINUTE).astimezone(dt.UTC)

    def _since_start(self, moment: dt.datetime) -> float:
        return (moment.astimezone(dt.UTC) - self.start) / _MINUTE


def read_hours(text: str, zone: ZoneInfo, place: tuple[float, float] | None) -> OpeningHours | None:
    """None if they are unreadable. The latitude and longitude tell public holidays and sunset."""
    try:
        return OpeningHours(text, timezone=zone, coords=place)
    except Exception:  # The library's errors have no base class of their own.
        return None
