"""What `rules.where` may ask of one attribute, as a job writes it.

A condition is a value, a list of values, or a table with any of `min`, `max` and `not`. It keeps
that shape, with dates as ISO text, so that a run's stored settings read back as they were.
"""

import math
from contextlib import suppress
from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator

from recommender.errors import did_you_mean

Value = bool | int | float | str
Limit = int | float | str  # text is an ISO date

LIMITS = ("min", "max")


def _checked(given: object, keys: tuple[str, ...] = (*LIMITS, "not")) -> object:
    """Pydantic alone would complain once for each type of the union."""
    if not isinstance(given, dict):
        for value in given if isinstance(given, list) else [given]:
            _require_value(value)
        return given
    for key in given:
        if key not in keys:
            hint = did_you_mean(str(key), keys) or f" The keys here are {', '.join(keys)}."
            raise ValueError(f"unknown key {key!r}.{hint}")
    table: dict[str, Any] = {key: _limit(key, given[key]) for key in LIMITS if key in given}
    if len(table) == len(LIMITS):
        low, high = table.values()
        if isinstance(low, str) != isinstance(high, str):
            raise ValueError("min and max should both be numbers, or both be dates")
        if low > high:
            raise ValueError(f"min ({low}) is above max ({high})")
    # An empty range is what `--set` leaves when it unsets the last limit.
    if (refused := given.get("not", {})) != {}:
        table["not"] = _checked(refused, LIMITS)
    return table


def _require_value(given: object) -> None:
    if isinstance(given, date):
        raise ValueError(f"the date {given} can only be a min or a max")
    if not (isinstance(given, bool | str) or _is_number(given)):
        raise ValueError(f"a value should be text, a number, true or false, not {given!r:.60}")


def _limit(key: str, given: Any) -> Any:
    if _is_number(given):
        return given
    if isinstance(given, str | date):
        given = str(given)
        with suppress(ValueError):
            return date.fromisoformat(given).isoformat()
    raise ValueError(f"{key} should be a number or a date such as 1999-12-31, not {given!r:.60}")


def _is_number(given: object) -> bool:
    return math.isfinite(given) if isinstance(given, float) else type(given) is int


Condition = Annotated[Value | list[Value] | dict[str, Any], BeforeValidator(_checked)]
