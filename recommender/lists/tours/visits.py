"""Every visit that a job's trips may make: its place, how long it takes and when it may begin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.catalogue import Catalogue
from recommender.jit.kernels import Flags, Floats, Longs
from recommender.lists.inputs import Inputs
from recommender.lists.rules.conditions import Condition
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.rules.where import passing
from recommender.lists.tour_settings import BreakSettings, TourSettings
from recommender.lists.tours.days import Day, Span, read_hours
from recommender.lists.tours.stays import stays
from recommender.paths.tours.problem import SIGHT


class Spans(NamedTuple):
    """A row for each span of time that one of some places or visits has on one of the days."""

    owner: Longs
    day: Longs
    first: Floats
    last: Floats

    def take(self, rows: Flags | Longs) -> "Spans":
        return Spans(self.owner[rows], self.day[rows], self.first[rows], self.last[rows])


@dataclass(frozen=True, eq=False)
class Visits:
    """A place has a visit as a sight, or one for each break that it suits.

    `starts` are the times at which each may begin. `is_sightseeing` unless it is only a break.
    `unfit` has the places that can have no visit, under what is wrong with them.
    """

    place: Longs
    kind: NDArray[np.int32]
    stay: Floats
    is_sightseeing: Flags
    starts: Spans
    unfit: dict[str, Flags]

    @classmethod
    def of(cls, inputs: Inputs, tour: TourSettings, book: Rulebook, days: Sequence[Day]) -> Self:
        """Adds its notes to the book's."""
        assert inputs.travel is not None
        catalogue, travel, breaks = inputs.catalogue, inputs.travel, tour.breaks_in_order
        stay, suits = stays(inputs, tour, travel), [_suiting(catalogue, book, b) for b in breaks]
        is_sight = reduce(np.logical_and, (~own for own in suits), book.allowed_items(len(stay)))
        unfit = {f"no {travel.lacking}": ~travel.is_known & np.any([is_sight, *suits], axis=0)}
        unfit["no tour.stay"] = is_sight & travel.is_known & np.isnan(stay)
        for lack, places in unfit.items():
            if places.any():
                book.notes.append(f"Trips leave out the places that have {lack}: {places.sum():,}.")
        is_sight &= travel.is_known & ~np.isnan(stay)
        suits = [own & travel.is_known for own in suits]
        is_used = np.any([is_sight, *suits], axis=0)
        hours = _opening_hours(inputs, tour, days, np.flatnonzero(is_used), book.notes)
        earliest, latest = _window(catalogue, tour)

        def starts(places: Flags, length: Floats) -> Spans:
            own = hours.take(places[hours.owner])
            first = np.maximum(own.first, earliest[own.owner])
            return own._replace(
                first=first, last=np.minimum(own.last - length[own.owner], latest[own.owner])
            )

        kinds = [(SIGHT, is_sight, stay, True, starts(is_sight, stay))]
        for kind, (pause, places) in enumerate(zip(breaks, suits, strict=True)):
            places, before = (places, np.zeros(len(stay))) if pause.where else (is_sight, stay)
            own = starts(places, before + pause.minutes * bool(pause.where))
            first, last = (
                np.array([day.span_of(pause) for day in days])[own.day].T - before[own.owner]
            )
            own = own._replace(
                first=np.maximum(own.first, first), last=np.minimum(own.last, last - pause.minutes)
            )
            kinds.append((kind, places, before + pause.minutes, not pause.where, own))
        return cls(*_joined(kinds), unfit)


def _joined(
    kinds: list[tuple[int, Flags, Floats, bool, Spans]],
) -> tuple[Longs, NDArray[np.int32], Floats, Flags, Spans]:
    """Number the visits, kind by kind, and give them the spans of their places."""
    numbers, has_visit, stay, is_sightseeing, spans = zip(*kinds, strict=True)
    row, place = np.nonzero(has_visit)
    visit = np.cumsum(has_visit).reshape(len(kinds), -1) - 1
    owned = (own._replace(owner=visit[index, own.owner]) for index, own in enumerate(spans))
    starts = Spans(*map(np.concatenate, zip(*owned, strict=True)))
    kind = np.array(numbers, np.int32)[row]
    return place, kind, np.array(stay)[row, place], np.array(is_sightseeing)[row], starts


def matching(catalogue: Catalogue, where: Mapping[str, Condition], asked_by: str) -> Flags:
    for name in where:
        catalogue.require(name, asked_by=asked_by)
    return reduce(np.logical_and, (passing(catalogue, *each) for each in where.items()))


def _suiting(catalogue: Catalogue, book: Rulebook, pause: BreakSettings) -> Flags:
    """On the attributes that a break names, it replaces `rules.where`, which is about sights."""
    if not pause.where:
        return np.zeros(len(catalogue), np.bool_)
    replaced = {f"rules.where.{name}".casefold() for name in pause.where}
    masks = [mask for rule, mask in book.allowed.items() if rule.casefold() not in replaced]
    return reduce(np.logical_and, masks, matching(catalogue, pause.where, "tour.breaks"))


def _window(catalogue: Catalogue, tour: TourSettings) -> tuple[Floats, Floats]:
    """The earliest and the latest start of each place's visit."""
    unknown = [np.full(len(catalogue), np.nan)] * 2
    given = [catalogue.numbers(name, asked_by="tour.window") for name in tour.window or ()]
    earliest, latest = given or unknown
    return np.fmax(earliest, 0), np.fmin(latest, tour.minutes)


def _opening_hours(
    inputs: Inputs, tour: TourSettings, days: Sequence[Day], places: Longs, notes: list[str]
) -> Spans:
    """When these places are open."""
    catalogue, texts = inputs.catalogue, [""] * len(places)
    if name := tour.opening_hours:
        written = catalogue.mapped(name, _as_text, pa.string(), asked_by="tour.opening_hours")
        texts = written.take(places).to_pylist()
    always = [(number, (0.0, day.minutes)) for number, day in enumerate(days)]

    @cache
    def spans(text: str, north: float, east: float) -> list[tuple[int, Span]] | None:
        hours = text and read_hours(text, days[0].zone, (north, east) if north == north else None)
        if not hours:
            return None
        return [(number, span) for number, day in enumerate(days) for span in day.open_spans(hours)]

    unknown = np.full((len(catalogue), 2), np.nan)
    degrees = (unknown if inputs.degrees is None else inputs.degrees)[places].round(2).tolist()
    found = [spans(text, *own) if text else None for text, own in zip(texts, degrees, strict=True)]
    unreadable = [
        p for p, text, own in zip(places, texts, found, strict=True) if text and own is None
    ]
    if name and (count := texts.count("")) + len(unreadable):
        example = f" (such as {catalogue.key(unreadable[0])!r:.60})" if unreadable else ""
        notes.append(
            f"Of {len(places):,} places, {count:,} have no {name} and {len(unreadable):,} have"
            f" unreadable ones{example}. They count as always open."
        )
    rows = [
        (place, day, *span)
        for place, own in zip(places.tolist(), found, strict=True)
        for day, span in (always if own is None else own)
    ]
    owner, day, first, last = np.array(rows).reshape(-1, 4).T
    return Spans(owner.astype(np.int64), day.astype(np.int64), first, last)


def _as_text(value: object) -> str:
    """An import may have split the hours into a list at their semicolons."""
    return "; ".join(map(str, value)) if isinstance(value, list) else str(value or "").strip()
