"""A diving heuristic: some feasible path where beams end in dead ends, as on road maps."""

import numpy as np

from recommender.jit.kernels import Flags, Longs, kernel
from recommender.paths.auto.bounds.walk_relaxation import WalkTable
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.partial_path import PartialPath, fits, pop, push
from recommender.paths.auto.model.pool import Pool, offer
from recommender.paths.auto.model.step import NO_ARC
from recommender.paths.auto.runtime.radix_sort import descending
from recommender.paths.auto.runtime.work_units import CALL_WORK, charge


def dive(instance: Instance, walks: WalkTable, pool: Pool, counter: Longs) -> None:
    """Go depth first, but never re-enter a node. That takes linear time, and proves nothing."""
    starts = descending(walks.opening) if instance.start == ANYWHERE else np.array([instance.start])
    dive_from(
        instance, PartialPath.on(instance), pool, starts, np.zeros(instance.node_count, np.bool_)
    )
    charge(counter, CALL_WORK + 50 * instance.node_count + 5 * instance.size)


@kernel
def dive_from(
    instance: Instance, partial: PartialPath, pool: Pool, starts: Longs, tried: Flags
) -> None:
    out = instance.out
    for start in starts:
        if tried[start] or not fits(instance, partial, 0, start, NO_ARC):
            continue
        push(instance, partial, 0, start, NO_ARC)
        position, arc, tried[start] = 0, out.first[start], True
        while 0 <= position < instance.length:
            if arc == out.first[partial.node[position] + 1]:
                pop(instance, partial, position, position)
                position, arc = position - 1, partial.arc[position] + 1
                continue
            node = out.head[arc]
            if tried[node] or not fits(instance, partial, position + 1, node, arc):
                arc += 1
            else:
                push(instance, partial, position + 1, node, arc)
                position, arc, tried[node] = position + 1, out.first[node], True
        if position == instance.length:
            offer(instance, partial, pool)
            pop(instance, partial, 0, position)
            return
