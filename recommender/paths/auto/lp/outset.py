"""The programme that branch and cut starts from."""

import numpy as np

from recommender.jit.kernels import Longs
from recommender.paths.auto.adjacency import arcs_along
from recommender.paths.auto.instance import ANYWHERE
from recommender.paths.auto.lp.model import Model
from recommender.paths.auto.lp.separation import budget_cuts
from recommender.paths.auto.meter import charge
from recommender.paths.auto.ordering import descending
from recommender.paths.auto.progress import Progress

ARCS_PER_NODE = 4


def first_model(progress: Progress, meter: Longs) -> Model:
    """The best few arcs of the nodes with the best arcs, and the best path known."""
    core, out = progress.core, progress.core.out
    charge(meter, 1_000_000 + 60 * core.node_count)
    degrees = np.diff(out.first)
    nodes = np.flatnonzero(degrees)
    promise = out.gain[out.first[nodes]] + core.score[nodes]
    best = descending(promise)[: 2 * core.length + 10]
    ranks = np.arange(ARCS_PER_NODE)
    arcs = (out.first[nodes[best], None] + ranks)[ranks < degrees[nodes[best], None]]
    for row in progress.pool.best_first()[:1]:
        steps = arcs_along(out, core.locate(progress.pool.path[row]))
        arcs = np.concatenate([arcs, steps[steps >= 0]])

    typical_step = np.median(np.abs(promise[best])) or np.abs(out.gain).max() or 1.0
    model = Model(core, float(typical_step))
    model.add_cuts(budget_cuts(core))
    model.add_nodes(np.array([end for end in (core.start, core.end) if end != ANYWHERE], np.int64))
    model.add_arcs(arcs)
    return model
