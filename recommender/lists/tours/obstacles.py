"""Why a traveller can have no trip, in words that name no user."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from recommender.catalogue import Catalogue
from recommender.jit.kernels import FlagGrid
from recommender.lists.tours.formulation import MOST_VISITS, Formulated, Formulation
from recommender.paths.node_lists import ANYWHERE
from recommender.paths.tours.presolve import Reach, quickest
from recommender.paths.tours.problem import END, NEVER, START


def obstacle(job: Formulation, trip: Formulated, names: Catalogue) -> str | None:
    """The first that is plain without a search."""
    fits = Reach.of(trip.problem).fits
    found = next(chain(_of_ends_and_stops(job, trip, fits, names), _of_days(job, trip, fits)), None)
    return (
        found if trip.is_whole or not found else f"{found}, among the {MOST_VISITS:,} best visits"
    )


def _of_ends_and_stops(
    job: Formulation, trip: Formulated, fits: FlagGrid, names: Catalogue
) -> Iterator[str]:
    minutes = f"{job.tour.minutes:g} minutes"
    for key, place in zip(("start", "end"), trip.places[:2].tolist(), strict=True):
        if place != ANYWHERE and not job.travel.is_known[place]:
            yield f"the {key} has no {job.travel.lacking}"
    if job.classes is not None and job.classes[trip.places[START]] < 0:
        yield "the start lacks an attribute of rules.same"
    if not fits[:, END].all():
        yield f"the end cannot be reached from the start in {minutes}"
    for place in trip.required:
        if not fits[:, trip.places == place].any():
            yield f"{_name(names, place)}, which rules.include names, {_trouble(job, trip, place)}"


def _of_days(job: Formulation, trip: Formulated, fits: FlagGrid) -> Iterator[str]:
    problem, minutes = trip.problem, f"{job.tour.minutes:g} minutes"
    for kind, pause in enumerate(job.tour.breaks_in_order):
        if not (job.visits.kind == kind).any():
            yield f"no place that the rules allow suits the break between {pause.between}"
        for day in np.flatnonzero(~fits[:, problem.kind == kind].any(axis=1)):
            yield (
                f"no place for the break between {pause.between} is open and within reach"
                f" on {job.days[day]}"
            )
        if (count := np.count_nonzero(fits[:, problem.kind == kind].any(axis=0))) < problem.days:
            yield (
                f"each day needs a place of its own for the break between {pause.between},"
                f" and only {count} of them can be visited"
            )
    if not fits[:, trip.is_sightseeing].any():
        if not job.visits.is_sightseeing.any():
            yield "no place is left to visit"
        elif (
            problem.first_starts[:, trip.is_sightseeing] == NEVER
        ).all() and trip.is_sightseeing.any():
            yield f"every sight is closed {_when(job)}"
        yield f"no sight that is open can be visited in {minutes}, with the way there and back"


def _trouble(job: Formulation, trip: Formulated, place: int) -> str:
    problem, nodes = trip.problem, np.flatnonzero(trip.places == place)
    if not len(nodes):
        lacks = [f"has {lack}" for lack, places in job.visits.unfit.items() if places[place]]
        return next(iter(lacks), f"is left out by {job.book.rule_against(place) or 'rules.same'}")
    durations = problem.travel + problem.stay[:, None]
    least = (quickest(durations, START) + quickest(durations.T, END))[nodes].min()
    if least == NEVER:
        return "has no way to it and back"
    if least > job.tour.minutes:
        return (
            f"is too far: with the way there and back it takes {np.ceil(least):,.0f} minutes,"
            f" and a day has {job.tour.minutes:g}"
        )
    if (problem.first_starts[:, nodes] == NEVER).all():
        return f"is closed {_when(job)}, or not open for long enough"
    return "is open only when there is no time to get there, or to get back"


def _when(job: Formulation) -> str:
    first, last = job.days[0], job.days[-1]
    dates = f"on {first}" if first is last else f"from {first} to {last}"
    return f"during the tour's hours {dates}"


def _name(names: Catalogue, place: int) -> str:
    return f"{names.table['title'][place].as_py() or names.key(place)!r:.80}"
