"""When places are open on a tour's days, by their opening hours in OpenStreetMap's syntax."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from opening_hours import OpeningHours, State

from recommender.jit.kernels import Flags, Floats, Longs
from recommender.lists.inputs import Inputs
from recommender.lists.tours.days import Day

MARGIN = 180  # minutes around a day, which a change of the clocks cannot use up

Position = tuple[float, float]
Row = tuple[int, float, float]  # a day's number, and the first and last minute of a span


class Spans(NamedTuple):
    """A row for each span of time that a place, or a visit, has on one of the days."""

    owner: Longs
    day: Longs
    first: Floats
    last: Floats

    def take(self, rows: Flags) -> "Spans":
        return Spans(self.owner[rows], self.day[rows], self.first[rows], self.last[rows])

    def within(self, first: Floats, last: Floats) -> "Spans":
        """A span may become empty, with its first minute after its last."""
        return self._replace(first=np.maximum(self.first, first), last=np.minimum(self.last, last))


def open_spans(
    inputs: Inputs, attribute: str | None, days: Sequence[Day], places: Longs, notes: list[str]
) -> Spans:
    catalogue, texts = inputs.catalogue, [""] * len(places)
    if attribute:
        written = catalogue.mapped(attribute, _as_text, pa.string(), asked_by="tour.opening_hours")
        texts = written.take(places).to_pylist()

    @cache
    def read(text: str, position: Position | None) -> list[Row] | None:
        try:
            hours = OpeningHours(text, timezone=days[0].zone, coords=position)
        except Exception:  # The library's errors have no base class of their own.
            return None
        return [(number, *span) for number, day in enumerate(days) for span in _spans(hours, day)]

    always = [(number, 0.0, day.minutes) for number, day in enumerate(days)]
    rows, unreadable = list[tuple[int, int, float, float]](), []
    for place, text in zip(places.tolist(), texts, strict=True):
        own = read(text, _position(inputs, place)) if text else always
        unreadable += [f"{catalogue.key(place)!r:.60}: {text!r:.80}"] if own is None else []
        rows += [(place, *row) for row in (always if own is None else own)]
    if attribute and ("" in texts or unreadable):
        example = f" (such as {unreadable[0]})" if unreadable else ""
        notes.append(
            f"Of {len(places):,} places, {texts.count(''):,} have no {attribute} and"
            f" {len(unreadable):,} have unreadable ones{example}. They count as always open."
        )
    owner, number, first, last = np.array(rows).reshape(-1, 4).T
    return Spans(owner.astype(np.int64), number.astype(np.int64), first, last)


def _spans(hours: OpeningHours, day: Day) -> Iterator[tuple[float, float]]:
    """Where the hours say "unknown", the place counts as open."""
    first, last = (day.moment(m).astimezone(day.zone) for m in (-MARGIN, day.minutes + MARGIN))
    opened = None
    for since, _, state, _ in hours.intervals(first, last):
        if state == State.CLOSED and opened is not None:
            yield opened, day.minutes_until(since)
            opened = None
        elif state != State.CLOSED and opened is None:
            opened = day.minutes_until(since)
    if opened is not None:
        yield opened, day.minutes


def _position(inputs: Inputs, place: int) -> Position | None:
    """It tells public holidays and sunset. Rounded, so that neighbours' hours are read once."""
    if inputs.degrees is None or math.isnan(inputs.degrees[place, 0]):
        return None
    north, east = inputs.degrees[place].tolist()
    return round(north, 2), round((east + 180) % 360 - 180, 2)


def _as_text(value: object) -> str:
    """An import may have split the hours into a list at their semicolons."""
    return "; ".join(map(str, value)) if isinstance(value, list) else str(value or "").strip()
