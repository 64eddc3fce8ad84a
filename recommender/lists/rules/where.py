"""Which items pass `rules.where`."""

import math
import operator
import re
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.catalogue import Catalogue, as_number
from recommender.errors import InputError
from recommender.lists.rules.conditions import LIMITS, Condition, Limit, Value
from recommender.lists.rules.matching import match_key, tidy, values_of

# pandas writes a column of flags with blanks as 1.0 and 0.0.
_SPELLINGS = {
    True: {"true", "t", "yes", "y", "1", "1.0"},
    False: {"false", "f", "no", "n", "0", "0.0"},
}
# A year, a month, or a day with or without a time: catalogues mix them in one column.
_DATE = re.compile(r"(\d{4})(?:\.0+|-(\d\d)(?:-(\d\d)(?:[t ]\d.*)?)?)?", re.ASCII)
_IS_WITHIN = {"min": operator.ge, "max": operator.le}


def passing(catalogue: Catalogue, name: str, condition: Condition) -> NDArray[np.bool_]:
    """A blank flag counts as false, but an item that the catalogue does not list passes nothing."""
    if not isinstance(condition, dict):
        return catalogue.is_described & _having(catalogue, name, condition)
    passes = catalogue.is_described
    if limits := {key: condition[key] for key in LIMITS if key in condition}:
        passes &= _in_range(catalogue, name, limits)
    if "not" in condition:
        passes &= ~passing(catalogue, name, condition["not"])
    return passes


def by_value(
    catalogue: Catalogue, name: str, numbers: dict[str, float], *, asked_by: str
) -> NDArray[np.float64]:
    """For each item, the greatest of the numbers for its values, or NaN."""
    catalogue.require(name, asked_by=asked_by)
    found = np.full(len(catalogue), np.nan)
    for value, number in numbers.items():
        np.fmax(found, number, out=found, where=_having(catalogue, name, value))
    return found


def _having(catalogue: Catalogue, name: str, wanted: Value | list[Value]) -> NDArray[np.bool_]:
    """The items with any of the wanted values."""
    choices = wanted if isinstance(wanted, list) else [wanted]

    def passes(value: Any) -> bool:
        return any(_matches(value, choice) for choice in choices)

    return np.array(catalogue.mapped(name, passes, pa.bool_(), asked_by="rules.where"), np.bool_)


def _in_range(catalogue: Catalogue, name: str, limits: dict[str, Limit]) -> NDArray[np.bool_]:
    """The items with a value that lies within all the limits.

    A stray value such as "unknown" is in no range. If all are like that, the rule is a mistake.
    """
    unreadable: list[str] = []

    def passes(value: Any) -> bool | None:
        verdicts = {text: _is_within(text, limits) for text in values_of(value)}
        if all(verdict is None for verdict in verdicts.values()):
            unreadable.extend(verdicts)
            return None
        return any(verdicts.values())

    within = catalogue.mapped(name, passes, pa.bool_(), asked_by="rules.where")
    if unreadable and within.null_count == len(within):
        is_date = any(isinstance(limit, str) for limit in limits.values())
        kind = "a date such as 1999-12-31" if is_date else "a number"
        raise InputError(
            f"rules.where.{name} has a range, but no item's {name} is {kind}."
            f" One is {unreadable[0]!r:.60}."
        )
    return np.array(within.fill_null(False), np.bool_)


def _is_within(text: str, limits: dict[str, Limit]) -> bool | None:
    """None if the text cannot be compared with the limits."""
    for key, limit in limits.items():
        if (value := _comparable(text, limit)) is None:
            return None
        if not _IS_WITHIN[key](value, limit):
            return False
    return True


def _comparable(text: str, limit: Limit) -> Any:
    """The text in the limit's own type, or None. Beside a number, a date stands for its year."""
    if not isinstance(limit, str) and not math.isnan(number := as_number(text)):
        return _exact_number(text) if isinstance(limit, int) else number
    if (day := _first_day(text)) is None:
        return None
    return day.isoformat() if isinstance(limit, str) else day.year


def _first_day(text: str) -> date | None:
    found = _DATE.fullmatch(text)
    try:
        return date(*map(int, found.groups("1"))) if found else None
    except ValueError:
        return None


def _matches(value: Any, wanted: Value) -> bool:
    """Imported attributes are text, so the rule's own type says how to read them."""
    texts = values_of(value)
    if isinstance(wanted, bool):
        return not _SPELLINGS[wanted].isdisjoint(texts or ["false"])
    if isinstance(wanted, str):
        whole = [tidy(value)] if isinstance(value, str) else []
        return match_key(tidy(wanted)) in map(match_key, texts + whole)
    return wanted in map(_exact_number if isinstance(wanted, int) else as_number, texts)


def _exact_number(text: str) -> Decimal | None:
    """As floats, whole numbers above 2^53 would equal their neighbours."""
    return None if math.isnan(as_number(text)) else Decimal(text)
