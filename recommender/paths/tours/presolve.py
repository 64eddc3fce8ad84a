"""Remove the visits and steps that no feasible trip has."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from recommender.jit.kernels import FlagGrid, FloatGrid, Floats, Longs
from recommender.paths.tours.problem import (
    END,
    FIRST_VISIT,
    NEVER,
    SIGHT,
    START,
    TOLERANCE,
    Orienteering,
    Totals,
    Windows,
)


class Reach(NamedTuple):
    """By day and node, the first and the last time at which a visit could begin in some route.

    The first is after the last where it fits no route.
    """

    first: FloatGrid
    last: FloatGrid

    @classmethod
    def of(cls, problem: Orienteering) -> "Reach":
        durations = problem.travel + problem.stay[:, None]
        # A quickest way is summed in another order than a route, so it may round otherwise.
        slack = TOLERANCE * problem.minutes
        soonest, back = quickest(durations, START) - slack, quickest(durations.T, END) - slack
        (first, opens, closes), count = problem.windows, problem.node_count
        slots = np.arange(len(first) - 1).repeat(np.diff(first))
        days, nodes = np.divmod(slots, count)
        opens = np.maximum(opens, soonest[nodes])
        closes = np.minimum(closes, problem.last_starts[days, END] - back[nodes])
        cut = problem._replace(windows=Windows.of(slots, opens, closes, len(first) - 1))
        return cls(cut.first_starts, cut.last_starts)

    @property
    def fits(self) -> FlagGrid:
        return np.asarray(self.first <= self.last)


def presolved(problem: Orienteering) -> tuple[Orienteering, Longs]:
    """The same trips, among fewer nodes. Node i is the original's `nodes[i]`."""
    reach, totals = Reach.of(problem), problem.totals
    is_kept = np.asarray(reach.fits.any(axis=0))
    owners = np.arange(problem.node_count).repeat(np.diff(totals.first))
    is_kept[owners[totals.amount > totals.most[totals.row]]] = False
    is_kept[:FIRST_VISIT] = True
    nodes = np.flatnonzero(is_kept)
    return _among(problem, nodes), nodes


def usable_steps(problem: Orienteering) -> FlagGrid:
    durations = problem.travel + problem.stay[:, None]
    is_usable = np.zeros(durations.shape, np.bool_)
    for first, last in zip(*Reach.of(problem), strict=True):
        is_usable |= first[:, None] + durations <= last
    kind = problem.kind
    is_usable &= (kind == SIGHT) | (kind[:, None] == SIGHT) | (kind == kind[:, None] + 1)
    is_usable &= problem.apart == 0
    is_usable[:, START] = is_usable[END] = False
    np.fill_diagonal(is_usable, False)
    return is_usable


def _among(problem: Orienteering, nodes: Longs) -> Orienteering:
    (first, opens, closes), totals = problem.windows, problem.totals
    number = np.full((problem.days, problem.node_count), -1)
    number[:, nodes] = np.arange(problem.days * len(nodes)).reshape(problem.days, -1)
    slots = number.ravel().repeat(np.diff(first))
    windows = Windows.of(slots, opens, np.where(slots < 0, -NEVER, closes), number.max() + 1)
    pairs = np.ix_(nodes, nodes)
    return problem._replace(
        travel=problem.travel[pairs],
        stay=problem.stay[nodes],
        score=problem.score[nodes],
        cohesion=problem.cohesion[pairs],
        windows=windows,
        kind=problem.kind[nodes],
        totals=Totals.of(totals.amounts[:, nodes], totals.least, totals.most),
        apart=problem.apart[pairs],
    )


def quickest(durations: FloatGrid, source: int | None) -> Floats:
    """The least minutes from the source to each node, or from each to each."""
    graph = csgraph.csgraph_from_dense(durations, null_value=NEVER)
    sources = np.arange(len(durations)) if source is None else np.array(source)
    return np.asarray(csgraph.dijkstra(graph, indices=sources))
