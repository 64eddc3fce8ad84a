"""The graph's tight-knit clusters, as candidates for cuts.

In a clique of tied edges the programme has countless cycles to choose from, and forbidding them
one by one takes for ever. A cut around the whole clique forbids them all.
"""

import numpy as np

from recommender.jit.kernels import FlagGrid, FloatGrid, Floats, IntGrid, Ints, Longs, kernel
from recommender.paths.auto.components import join, root
from recommender.paths.auto.lp.point import Point

LEVELS = 12


def clusters(point: Point) -> FlagGrid:
    """Components of the edges above each of several gains, if less than one path enters them."""
    count, used = len(point.nodes), np.flatnonzero(point.uses)
    order = np.argsort(-point.gains, kind="stable")
    losses = np.unique(-point.gains[used])
    levels = losses[np.linspace(0, len(losses) - 1, min(LEVELS, len(losses))).astype(np.int64)]
    stops = (-point.gains[order]).searchsorted(levels, "right")
    roots = np.empty((len(levels), count), np.int32)
    _link(point.tails[order], point.heads[order], stops, np.arange(count, dtype=np.int32), roots)

    names = roots + count * np.arange(len(levels))[:, None]

    def total(names: Longs, amounts: Floats) -> FloatGrid:
        totals = np.bincount(names.ravel(), amounts.ravel(), roots.size)
        return np.asarray(totals, np.float64).reshape(roots.shape)

    tail_names = names[:, point.tails[used]]
    inside = total(tail_names, (tail_names == names[:, point.heads[used]]) * point.uses[used])
    visits = total(names, np.broadcast_to(point.visits, roots.shape))
    grew = np.diff(total(names, np.ones(roots.shape)), axis=0, prepend=1) > 0
    level, lowest = np.nonzero(grew & (inside > 0) & (visits - inside < 1))
    return np.asarray(roots[level] == lowest[:, None])


@kernel
def _link(tails: Longs, heads: Longs, stops: Longs, parent: Ints, roots: IntGrid) -> None:
    edge = 0
    for level in range(len(stops)):
        while edge < stops[level]:
            join(parent, tails[edge], heads[edge])
            edge += 1
        for node in range(len(parent)):
            roots[level, node] = root(parent, node)
