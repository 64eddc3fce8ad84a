"""The best few trips. Each is the best one that differs enough from all those before it."""

import math
import time
from dataclasses import replace

import numpy as np

from recommender.jit.kernels import Longs, load_kernels
from recommender.paths.rules import whole_share
from recommender.paths.tours.problem import FIRST_VISIT, Orienteering
from recommender.paths.tours.search import Allowance, Outcome, best_trip
from recommender.paths.tours.totals import Sum, share_at_most, with_sums


def best_trips(
    problem: Orienteering,
    places: Longs,
    count: int,
    max_overlap: float | None,
    allowance: Allowance,
) -> list[Outcome]:
    """Best first. If the last has no trip, its bound tells whether there is none.

    `places` has each node's place. A trip lacks a place of each better one, and they share at most
    `max_overlap` of the places of either. The ranks share the seconds, and each has all the work.
    """
    load_kernels()
    deadline, ranks = time.monotonic() + allowance.seconds, list[Outcome]()
    while len(ranks) < count and all(each.visits for each in ranks):
        sums = [each for better in ranks for each in _unlike(better, places, max_overlap)]
        if (left := deadline - time.monotonic()) < 0 and ranks:
            break
        share = left / (count - len(ranks))
        own = replace(
            allowance, seconds=share, spare_seconds=left - share if left < math.inf else 0
        )
        found = best_trip(with_sums(problem, sums) if sums else problem, own)
        beaten = next((rank for rank, each in enumerate(ranks) if found.score > each.score), None)
        if beaten is None:
            ranks.append(found)
        else:  # It is feasible at that rank too. The later ones must now differ from it instead.
            ranks[beaten:] = [replace(found, bound=max(ranks[beaten].bound, found.score))]
    return ranks


def _unlike(better: Outcome, places: Longs, max_overlap: float | None) -> list[Sum]:
    theirs = places[[node for day in better.visits or () for node in day]]
    is_shared, share = (
        np.isin(places[FIRST_VISIT:], theirs),
        1 if max_overlap is None else max_overlap,
    )
    most = min(whole_share(share, len(theirs)), len(theirs) - 1)
    return [Sum.of(is_shared, most=most), *share_at_most(is_shared, share)]
