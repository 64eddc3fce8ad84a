"""A trip as a row of the lists, with the time of each stop."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from recommender.lists.tours.days import Day
from recommender.lists.tours.formulation import Formulated
from recommender.paths.node_lists import ANYWHERE
from recommender.paths.result import proven_ratio
from recommender.paths.tours.problem import END, SIGHT, START
from recommender.paths.tours.search import Outcome

_STOP_COLUMNS = (
    "nodes",
    "days",
    "travel_minutes",
    "arrivals",
    "departures",
    "wait_minutes",
    "breaks",
)


def trip_row(trip: Formulated, found: Outcome, days: Sequence[Day]) -> dict[str, Any]:
    """Without its owner and rank."""
    problem, stops, weights = trip.problem, list[tuple[Any, ...]](), list[float]()
    for number, (day, visits) in enumerate(zip(days, found.visits or (), strict=True)):
        route = [START, *visits, END]
        starts = problem.starts_along(number, route)
        # Nobody wants to wait at the first door, so the day begins later instead.
        starts[0] = starts[1] - problem.travel[START, route[1]]
        for place, (last, node) in enumerate(pairwise([START, *route])):
            if trip.places[node] == ANYWHERE:
                continue
            travel = problem.travel[last, node] if place else 0.0
            start = starts[place]
            arrival = (
                min(starts[place - 1] + problem.stay[last] + travel, start) if place else start
            )
            times = day.moment(arrival), day.moment(start + problem.stay[node])
            weights.append(problem.cohesion[last, node] if place else 0.0)
            wait, is_break = round(start - arrival, 9), problem.kind[node] != SIGHT
            stops.append((trip.places[node], number + 1, travel, *times, wait, bool(is_break)))
    score, bound = found.score + trip.of_ends, found.bound + trip.of_ends
    return dict(zip(_STOP_COLUMNS, zip(*stops, strict=True), strict=True)) | {
        "step_weights": weights[1:],
        "weight": sum(weights),
        "score": score,
        "bound": bound,
        "ratio": proven_ratio(score, bound),
        "is_exact": bound == score,
        "algorithm": "auto",
        "is_fallback": False,
        "proof_scope": "graph" if trip.is_whole else "candidates",
    }
