"""What every section of a job file shares: strict parsing, and durations such as "30m"."""

import re
from collections.abc import Mapping
from datetime import timedelta
from operator import attrgetter
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    model_validator,
)

from recommender.errors import did_you_mean

_SECONDS_PER_UNIT = {"w": 604_800, "d": 86_400, "h": 3_600, "m": 60, "s": 1}


class Settings(BaseModel):
    """A section of a job file. Refuses unknown keys, and never reads `true` as 1."""

    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            cls.require_key(key)
        return given

    @classmethod
    def require_key(cls, key: str, *within: str) -> None:
        """Raise ValueError unless there is this key and, in its section, the keys `within` it."""
        if key not in cls.model_fields:
            hint = did_you_mean(key, cls.model_fields)
            known = f" The keys here are {', '.join(cls.model_fields)}."
            raise ValueError(f"unknown key {key!r}.{hint or known}")
        section = cls.model_fields[key].annotation
        if within and isinstance(section, type) and issubclass(section, Settings):
            section.require_key(*within)

    def value_of(self, key: str) -> Any:
        """By dotted key, as in `paths.size`."""
        return attrgetter(key)(self)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with other values for some dotted keys. They are not validated."""
        copy = self
        for key, value in changes.items():
            name, _, within = key.partition(".")
            value = getattr(copy, name).changed({within: value}) if within else value
            copy = copy.model_copy(update={name: value})
        return copy


def parse_duration(text: object) -> timedelta:
    if isinstance(text, timedelta):
        return text
    match = re.fullmatch(r"\s*([0-9]{1,10}(?:\.[0-9]+)?)\s*([wdhms])\s*", str(text))
    seconds = float(match[1]) * _SECONDS_PER_UNIT[match[2]] if match else 0
    if not 1 <= seconds <= 200 * 365 * 86_400:
        raise ValueError(f'{text!r} is not a duration such as "45s", "30m", "12h", "90d" or "2w"')
    return timedelta(seconds=round(seconds))


def format_duration(duration: timedelta) -> str:
    seconds = round(duration.total_seconds())
    unit, size = next(pair for pair in _SECONDS_PER_UNIT.items() if seconds % pair[1] == 0)
    return f"{seconds // size}{unit}"


def as_written(value: Any) -> Any:
    """A setting's value in the types of a job file."""
    return format_duration(value) if isinstance(value, timedelta) else value


Duration = Annotated[timedelta, BeforeValidator(parse_duration), PlainSerializer(format_duration)]


def or_range(number: Any) -> PlainValidator:
    """Takes one number of this type, or `[least, most]`, with one message for what is wrong."""
    single = TypeAdapter(number, config=ConfigDict(strict=True, allow_inf_nan=False))

    def checked(given: object) -> object:
        if isinstance(given, str | dict):
            raise ValueError(f"give a number, or a range as [least, most], not {given!r:.60}")
        if not isinstance(given, list | tuple):
            return single.validate_python(given)
        if len(given) != 2:
            raise ValueError(f"a range is two numbers, the least and the most, not {given!r:.60}")
        least, most = map(single.validate_python, given)
        if least > most:
            raise ValueError(f"the least ({least:g}) is above the most ({most:g})")
        return [least, most]

    return PlainValidator(checked)


def _checked_by_value(given: object) -> object:
    """Pydantic alone would complain once for each type of the union."""
    for number in given.values() if isinstance(given, dict) else [given]:
        if (
            not isinstance(number, int | float)
            or isinstance(number, bool)
            or not abs(number) < 1e308
        ):
            raise ValueError(f"give a number, or one for each value, not {number!r:.60}")
    return given


# A number, or one for each of some values of an attribute.
ByValue = Annotated[float | dict[str, float], BeforeValidator(_checked_by_value)]


def _whole_number_as_text(key: object) -> object:
    return str(key) if type(key) is int else key


# People write `start = 7` for the key "7".
Key = Annotated[str, BeforeValidator(_whole_number_as_text)]
