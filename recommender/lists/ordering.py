"""The order of a given playlist that flows best: a Hamiltonian path, with every step allowed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from recommender.paths.graph import Graph
from recommender.paths.options import MAX_LENGTH, Objective
from recommender.paths.problem import Limits, Problem
from recommender.paths.search import search

MOST_TRACKS = MAX_LENGTH + 1


@dataclass(frozen=True)
class Ordering:
    """`places` are the tracks' old places, in the new order. A step with no edge weighs None."""

    places: list[int]
    step_weights: list[float | None]
    is_exact: bool


def best_order(
    weights: NDArray[np.float64], objective: Objective, limits: Limits, *, directed: bool
) -> Ordering:
    """`weights[a, b]` is the edge between the tracks at two places, or NaN if there is none.

    Tracks without any edge go last, as they came. A missing edge weighs 0 or, where weights are
    costs, more than any path that has none missing.
    """
    has_edge = ~np.isnan(weights)
    is_linked = has_edge.any(axis=0) | has_edge.any(axis=1)
    linked, places, is_exact = np.flatnonzero(is_linked), [], True
    if count := len(linked):
        missing = 0.0 if objective == "heaviest" else count * (float(np.nanmax(weights)) or 1.0)
        complete = np.nan_to_num(weights[np.ix_(linked, linked)], nan=missing)
        is_pair = ~np.eye(count, dtype=np.bool_) if directed else ~np.tri(count, dtype=np.bool_)
        sources, targets = np.array(np.nonzero(is_pair), np.int32)
        graph = Graph(count, sources, targets, complete[sources, targets], directed)
        found = search(graph, Problem(count - 1, objective=objective), "auto", limits).paths
        nodes, is_exact = np.arange(count), bool(found) and found[0].is_exact
        # The given order stays unless it is beaten, which a search cut short may fail to do.
        given, sign = complete.diagonal(1).sum(), 1 if objective == "heaviest" else -1
        if found and sign * (found[0].weight - given) > 1e-12 * given:
            nodes = np.array(found[0].nodes)
        if not directed and np.corrcoef(nodes, np.arange(count))[0, 1] < 0:
            nodes = nodes[::-1]  # Both ways flow alike, so take the one nearer to the given order.
        places = linked[nodes].tolist()
    places += np.flatnonzero(~is_linked).tolist()
    steps = [float(weights[step]) if has_edge[step] else None for step in pairwise(places)]
    return Ordering(places, steps, is_exact)
