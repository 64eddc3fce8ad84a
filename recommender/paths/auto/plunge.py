"""A first path where beams wall themselves in, as they do on a long way through a road map."""

import numpy as np

from recommender.jit.kernels import Flags, Longs, kernel
from recommender.paths.auto.instance import ANYWHERE, Instance
from recommender.paths.auto.meter import CALL_TICKS, charge
from recommender.paths.auto.ordering import descending
from recommender.paths.auto.pool import Pool, offer
from recommender.paths.auto.trail import NO_ARC, Trail, fits, pop, push
from recommender.paths.auto.walks import Walks


def plunge(instance: Instance, walks: Walks, pool: Pool, meter: Longs) -> None:
    """Go depth first, but never re-enter a node. That takes linear time, and proves nothing."""
    starts = descending(walks.opening) if instance.start == ANYWHERE else np.array([instance.start])
    _plunge(instance, Trail.on(instance), pool, starts, np.zeros(instance.node_count, np.bool_))
    charge(meter, CALL_TICKS + 50 * instance.node_count + 5 * instance.size)


@kernel
def _plunge(instance: Instance, trail: Trail, pool: Pool, starts: Longs, tried: Flags) -> None:
    out = instance.out
    for start in starts:
        if tried[start] or not fits(instance, trail, 0, start, NO_ARC):
            continue
        push(instance, trail, 0, start, NO_ARC)
        position, arc, tried[start] = 0, out.first[start], True
        while 0 <= position < instance.length:
            if arc == out.first[trail.node[position] + 1]:
                pop(instance, trail, position, position)
                position, arc = position - 1, trail.arc[position] + 1
                continue
            node = out.head[arc]
            if tried[node] or not fits(instance, trail, position + 1, node, arc):
                arc += 1
            else:
                push(instance, trail, position + 1, node, arc)
                position, arc, tried[node] = position + 1, out.first[node], True
        if position == instance.length:
            offer(instance, trail, pool)
            pop(instance, trail, 0, position)
            return
