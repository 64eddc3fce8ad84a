"""Every visit that a job's trips may make: its place, how long it takes and when it may begin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from recommender.catalogue import Catalogue
from recommender.jit.kernels import Flags, Floats, Longs
from recommender.lists.inputs import Inputs
from recommender.lists.rules.conditions import Condition
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.rules.where import passing
from recommender.lists.tour_settings import BreakSettings, TourSettings
from recommender.lists.tours.days import Day
from recommender.lists.tours.hours import Spans, open_spans
from recommender.lists.tours.stays import stays
from recommender.paths.tours.problem import SIGHT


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
        hours = open_spans(inputs, tour.opening_hours, days, np.flatnonzero(is_used), book.notes)

        kinds = [_Kind(SIGHT, is_sight, stay)]
        for number, (pause, places) in enumerate(zip(breaks, suits, strict=True)):
            own = (places, np.zeros(len(stay))) if pause.where else (is_sight, stay)
            kinds.append(_Kind(number, *own, pause))
        # Visits are numbered kind by kind.
        has_visit, window = np.array([kind.places for kind in kinds]), _window(catalogue, tour)
        (row, place), visit = np.nonzero(has_visit), has_visit.cumsum().reshape(has_visit.shape) - 1
        starts = [kind.starts(hours, window, days) for kind in kinds]
        starts = [own._replace(owner=visit[index, own.owner]) for index, own in enumerate(starts)]
        return cls(
            place,
            np.array([kind.number for kind in kinds], np.int32)[row],
            np.array([kind.seeing + kind.resting for kind in kinds])[row, place],
            np.array([kind.is_sightseeing for kind in kinds])[row],
            Spans(*map(np.concatenate, zip(*starts, strict=True))),
            unfit,
        )


class _Kind(NamedTuple):
    """A visit to one of the `places` is its minutes of `seeing`, followed by the break if any."""

    number: int
    places: Flags
    seeing: Floats
    pause: BreakSettings | None = None

    @property
    def resting(self) -> float:
        return self.pause.minutes if self.pause else 0

    @property
    def is_sightseeing(self) -> bool:
        return not (self.pause and self.pause.where)

    def starts(self, hours: Spans, window: tuple[Floats, Floats], days: Sequence[Day]) -> Spans:
        """By place. A break that only follows a sight may go on after that has closed."""
        own = hours.take(self.places[hours.owner])
        seeing, (earliest, latest) = self.seeing[own.owner], (each[own.owner] for each in window)
        needs_open = seeing if self.is_sightseeing else self.resting
        own = own.within(earliest, np.minimum(latest, own.last - needs_open))
        if self.pause is None:
            return own
        first, last = np.array([day.span_of(self.pause) for day in days])[own.day].T
        return own.within(first - seeing, last - seeing - self.resting)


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
