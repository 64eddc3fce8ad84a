"""The neighbourhood in which a small search takes place."""

import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs, kernel
from recommender.paths.auto.gains import IMPOSSIBLE
from recommender.paths.auto.instance import Instance

FREE, TAKEN = -1, 0


def grow_region(
    instance: Instance, seeds: Ints, excluded: Ints, size: int, marks: Ints
) -> tuple[Ints, bool]:
    """Up to `size` nodes, ascending: the seeds, then whatever the best arc out of them reaches.

    Also says whether no arc leads out. `marks` is scratch space, FREE for every node.
    """
    region = np.empty(size + 1, np.int32)
    region[: len(seeds)] = seeds
    marks[seeds] = marks[excluded] = TAKEN
    count = _grow(
        instance, region, len(seeds), marks, np.empty(size + 1, np.int64), np.empty(size + 1)
    )
    marks[region[:count]] = marks[excluded] = FREE
    return np.sort(region[: min(count, size)]), count <= size


@kernel
def _grow(
    instance: Instance, region: Ints, count: int, marks: Ints, cursor: Longs, offer: Floats
) -> int:
    """Prim's algorithm. Each member's `cursor` is its best arc that may still lead out."""
    out = instance.out
    for member in range(count):
        cursor[member] = out.first[region[member]]
        offer[member] = np.inf
    while count < len(region):
        best = 0
        for member in range(count):
            if offer[member] > offer[best]:
                best = member
        if count == 0 or offer[best] == IMPOSSIBLE:
            break
        arc, end = cursor[best], out.first[region[best] + 1]
        if offer[best] < np.inf and marks[out.head[arc]] == FREE:
            node = region[count] = out.head[arc]
            marks[node], cursor[count], offer[count] = TAKEN, out.first[node], np.inf
            count += 1
        while arc < end and marks[out.head[arc]] != FREE:
            arc += 1
        cursor[best] = arc
        offer[best] = out.gain[arc] + instance.score[out.head[arc]] if arc < end else IMPOSSIBLE
    return count
