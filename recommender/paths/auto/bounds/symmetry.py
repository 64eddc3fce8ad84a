"""Symmetry breaking. Twins are adjacent nodes that can change places in any path, at no change in
value: items with the very same listeners are. A clique of n twins has n! equal orders, so the
depth-first searches take its unused nodes in ascending order only.

That keeps one best path and loses its equals, so it is for a pool of one.
"""

import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs, inner, kernel
from recommender.paths.auto.bounds.walk_relaxation import NOWHERE, WalkTable
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, ROUNDING
from recommender.paths.auto.runtime.work_units import charge


def with_twins(instance: Instance, walks: WalkTable, counter: Longs) -> WalkTable:
    """The blank table, knowing each node's next lower twin, and with one score for all twins.

    Their multipliers are averaged, which by convexity leaves the bound no worse.
    """
    count = instance.node_count
    twin, lowest = np.full(count, NOWHERE, np.int32), np.arange(count, dtype=np.int32)
    charge(counter, _find_twins(instance, twin, lowest, np.full(count, IMPOSSIBLE)))
    if (twin == NOWHERE).all():
        return walks
    score = walks.score[0]
    sizes, highest = np.bincount(lowest, minlength=count)[lowest], score.copy()
    np.maximum.at(highest, lowest, score)
    total, size = (np.bincount(lowest, each)[lowest] for each in (score, abs(score)))
    rounded_up = total / sizes + size * ROUNDING
    return walks._replace(twin=twin, score=np.minimum(rounded_up, highest[lowest])[None])


@kernel
def _find_twins(instance: Instance, twin: Ints, lowest: Ints, gain_to: Floats) -> int:
    """Only nodes whose best arc joins them are tried, as it does wherever twins are many."""
    out, work = instance.out, 10 * len(twin)
    for node in range(len(twin)):
        first, stop = out.first[node], out.first[node + 1]
        for arc in range(first, stop):
            if out.gain[arc] < out.gain[first]:
                break
            other = out.head[arc]
            if (
                twin[node] < other < node
                and out.first[other + 1] - out.first[other] == stop - first
            ):
                work += 4 * (stop - first)
                if _are_twins(instance, node, other, gain_to):
                    twin[node], lowest[node] = other, lowest[other]
    return work


@inner
def _are_twins(instance: Instance, node: int, other: int, gain_to: Floats) -> bool:
    """Of two neighbours with equally many arcs. `gain_to` is IMPOSSIBLE before and after."""
    out, ends = instance.out, (instance.start, instance.end)
    if node in ends or other in ends or instance.score[node] != instance.score[other]:
        return False
    for arc in range(out.first[node], out.first[node + 1]):
        gain_to[out.head[arc]] = out.gain[arc]
    differences = 0
    for arc in range(out.first[other], out.first[other + 1]):
        differences += out.head[arc] != node and gain_to[out.head[arc]] != out.gain[arc]
    for arc in range(out.first[node], out.first[node + 1]):
        gain_to[out.head[arc]] = IMPOSSIBLE
    return differences == 0
