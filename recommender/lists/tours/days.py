"""A tour's days on the calendar.

Times are minutes that really pass after a day begins, so a change of the clocks needs no care.
"""

import datetime as dt
from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo

from recommender.lists.tour_settings import BreakSettings, TourSettings, minute_of_day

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

    def span_of(self, pause: BreakSettings) -> tuple[float, float]:
        first, last = (
            self.minutes_until(self._when_clocks_show(m)) for m in pause.span(self.begin)
        )
        return first, last

    def _when_clocks_show(self, minute: int) -> dt.datetime:
        midnight = dt.datetime.combine(self.date, dt.time(), self.zone)
        return (midnight + minute * _MINUTE).astimezone(dt.UTC)

    def minutes_until(self, moment: dt.datetime) -> float:
        return (moment.astimezone(dt.UTC) - self.start) / _MINUTE
