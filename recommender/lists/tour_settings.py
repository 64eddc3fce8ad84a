"""The `[tour]` section of a job file."""

import datetime as dt
import math
import re
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field, field_validator, model_validator

from recommender.lists.rules.conditions import Condition
from recommender.settings import Settings

DAY = 24 * 60
MOST_DAYS, MOST_BREAKS = 31, 4
MOST_MINUTES, MOST_MINUTES_WITH_HOURS = 10**7, 7 * DAY
_RELATIVE_DATES = {"today": 0, "tomorrow": 1}


def minute_of_day(text: str) -> int:
    match = re.fullmatch(r"\s*([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])(?::00)?\s*", text)
    if not match:
        raise ValueError(f'{text!r:.60} is not a time of day such as "09:30"')
    return 60 * int(match[1]) + int(match[2])


def _checked_place(given: object) -> object:
    """Pydantic alone would complain once for each type of the union."""
    if type(given) is int:
        return str(given)
    if not isinstance(given, str | dict) or not given:
        raise ValueError(
            f'give a key, a title, or values as in {{ kind = "hotel" }}, not {given!r:.60}'
        )
    return given


Place = Annotated[str | dict[str, Condition], BeforeValidator(_checked_place)]


class BreakSettings(Settings):
    """Without `where`, it lengthens one of the visits."""

    between: str
    minutes: float = Field(gt=0)
    where: dict[str, Condition] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        first, last = self.span(0)
        if self.minutes > last - first:
            raise ValueError(f"{self.minutes:g} minutes do not fit between {self.between}")
        return self

    def span(self, begin: int) -> tuple[int, int]:
        """Its first occurrence that ends after `begin`, in minutes on the clock from midnight."""
        times = re.split("[-\u2013]", self.between)
        if len(times) != 2:
            raise ValueError(
                f'between takes two times, as in "12:00-14:00", not {self.between!r:.60}'
            )
        first, last = map(minute_of_day, times)
        end = begin + (last - begin - 1) % DAY + 1
        return end - ((last - first) % DAY or last - first), end


class TourSettings(Settings):
    start: Place | None = None
    end: Place | None = None
    days: int = Field(default=1, ge=1, le=MOST_DAYS)
    minutes: float = Field(default=480, gt=0, le=MOST_MINUTES)
    begin: str = "09:00"
    date: str = "today"
    stay: str | float | dict[str, dict[str, float]] = 0.0
    learn_stay: bool = False
    opening_hours: str | None = None
    window: list[str] | None = Field(default=None, min_length=2, max_length=2)
    breaks: list[BreakSettings] = Field(default_factory=list, max_length=MOST_BREAKS)

    @field_validator("begin", mode="before")
    @classmethod
    def _is_a_time(cls, given: object) -> str:
        return "{:02}:{:02}".format(*divmod(minute_of_day(str(given)) % DAY, 60))

    @field_validator("date", mode="before")
    @classmethod
    def _is_a_date(cls, given: object) -> str:
        if str(given) in _RELATIVE_DATES:
            return str(given)
        with suppress(ValueError):
            if 1900 < (date := dt.date.fromisoformat(str(given))).year < 3000:
                return date.isoformat()
        raise ValueError(
            f'give a date such as 2027-05-03, "today" or "tomorrow", not {given!s:.60}'
        )

    @field_validator("stay", mode="before")
    @classmethod
    def _is_a_name_or_minutes(cls, given: Any) -> Any:
        tables = [*given.values()] if isinstance(given, dict) else []
        numbers = (
            tables[0].values() if len(tables) == 1 and isinstance(tables[0], dict) else [given]
        )
        if isinstance(given, str) or all(
            type(n) in (int, float) and 0 <= n <= MOST_MINUTES for n in numbers
        ):
            return given
        raise ValueError(
            "give an attribute's name, a number of minutes, or minutes by value as in"
            f" {{ kind = {{ museum = 90 }} }}, not {given!r:.60}"
        )

    @model_validator(mode="after")
    def _breaks_fit(self) -> Self:
        begin = minute_of_day(self.begin)
        if self.opening_hours and self.minutes > MOST_MINUTES_WITH_HOURS:
            raise ValueError(
                f"with opening_hours, minutes may be {MOST_MINUTES_WITH_HOURS} at most"
            )
        for each in self.breaks:
            first, last = each.span(begin)
            if max(first, begin) + each.minutes > min(last, begin + self.minutes):
                raise ValueError(
                    f"the break between {each.between} does not fit a day of"
                    f" {self.minutes:g} minutes from {self.begin}"
                )
        for one, other in pairwise(self.breaks_in_order):
            if one.span(begin)[1] > other.span(begin)[0]:
                raise ValueError(f"the breaks between {one.between} and {other.between} overlap")
        return self

    @property
    def breaks_in_order(self) -> list[BreakSettings]:
        return sorted(self.breaks, key=lambda each: each.span(minute_of_day(self.begin)))

    def dates(self, zone: str, now: dt.datetime) -> list[dt.date]:
        """Each day's. One of over 24 hours takes up several dates."""
        if self.date in _RELATIVE_DATES:
            first = now.astimezone(ZoneInfo(zone)).date() + dt.timedelta(_RELATIVE_DATES[self.date])
        else:
            first = dt.date.fromisoformat(self.date)
        return [
            first + dt.timedelta(day * math.ceil(self.minutes / DAY)) for day in range(self.days)
        ]
