"""The parts of a written time: its date, its clock time and its zone. None if not valid."""

import re
from datetime import date

from recommender.formats.read.options import DateOrder

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_PART = re.compile(r"\d{1,4}|[a-z]{3,9}", re.ASCII)
_EPOCH = date(1970, 1, 1)


def days_since_epoch(text: str, order: DateOrder) -> int | None:
    """`order` matters only where the date is all digits and does not start with its year."""
    text = _ORDINAL.sub("", _WEEKDAY.sub("", text.lower()))
    compact = _COMPACT.fullmatch(text)
    parts = list(compact.groups()) if compact else re.split(r"[-/., ]+", text.strip("., "))
    if len(parts) != 3 or not all(map(_PART.fullmatch, parts)):
        return None
    first, second, third = parts
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isalpha() or (second.isdigit() and order == "mdy"):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    try:
        return (date(_year(year), _month(month), int(day)) - _EPOCH).days
    except ValueError:
        return None


def seconds_since_midnight(text: str) -> int | None:
    """`text` is `H:MM` or `H:MM:SS`, perhaps followed by `am` or `pm`; or empty, for midnight."""
    hour, minute, second = [*map(int, re.findall(r"\d+", text)), 0, 0, 0][:3]
    if text.endswith("m"):
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if text.endswith("pm") else 0)
    return hour * 3600 + minute * 60 + second if hour < 24 and minute < 60 and second < 61 else None


def offset_seconds(text: str) -> int | None:
    """`text` is `z`, `utc` or `gmt`, an offset such as `+02`, `-0330` or `+5:30`, or both."""
    offset = re.search(r"([-+])(\d\d?):?(\d\d)?$", text)
    if offset is None:
        return 0
    hours, minutes = int(offset[2]), int(offset[3] or 0)
    seconds = hours * 3600 + minutes * 60
    return None if hours > 18 or minutes > 59 else seconds * (-1 if offset[1] == "-" else 1)


def _year(text: str) -> int:
    if len(text) == 2:  # POSIX's rule
        return int(text) + (1900 if int(text) >= 69 else 2000)
    return int(text) if len(text) == 4 else 0


def _month(text: str) -> int:
    named = (number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(text))
    return int(text) if text.isdigit() else next(named, 0)
