"""Large neighbourhood search: the subgraph around some nodes, small enough to search thoroughly."""

import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs, kernel
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.runtime.work_units import charge

FREE, TAKEN = -1, 0
NODES_PER_STEP = (3, 9)  # The sizes of the neighbourhoods tried, for each step of the path.
MOST_NODES = 4_000


def around_incumbent(state: SearchState, factor: int, counter: Longs) -> Instance | None:
    """The neighbourhood of the best path, unless it would be most of the core."""
    whole = state.whole
    size = min(factor * whole.length, MOST_NODES)
    if 2 * size >= state.core.node_count:
        return None
    path = whole.locate(state.pool.path[state.pool.value.argmax()])
    marks = np.full(whole.node_count, FREE, np.int32)
    region, _ = grow_region(whole, path, path[:0], size, marks)
    charge(counter, 200_000 + 3 * size**2)
    return whole.among(region, position=marks)


def grow_region(
    instance: Instance, seeds: Ints, excluded: Ints, size: int, marks: Ints
) -> tuple[Ints, bool]:
    """Up to `size` nodes, ascending: the seeds, then whatever the best arc out of them reaches.

    Also says whether no arc leads out. `marks` is scratch space, FREE for every node.
    """
    region = np.empty(size + 1, np.int32)
    region[: len(seeds)] = seeds
    marks[seeds] = marks[excluded] = TAKEN
    count = grow(
        instance, region, len(seeds), marks, np.empty(size + 1, np.int64), np.empty(size + 1)
    )
    marks[region[:count]] = marks[excluded] = FREE
    return np.sort(region[: min(count, size)]), count <= size


@kernel
def grow(
    instance: Instance, region: Ints, count: int, marks: Ints, cursor: Longs, best_exit: Floats
) -> int:
    """Prim's algorithm. Each member's `cursor` is its best arc that may still lead out."""
    out = instance.out
    for member in range(count):
        cursor[member] = out.first[region[member]]
        best_exit[member] = np.inf
    while count < len(region):
        best = 0
        for member in range(count):
            if best_exit[member] > best_exit[best]:
                best = member
        if count == 0 or best_exit[best] == IMPOSSIBLE:
            break
        arc, end = cursor[best], out.first[region[best] + 1]
        if best_exit[best] < np.inf and marks[out.head[arc]] == FREE:
            node = region[count] = out.head[arc]
            marks[node], cursor[count], best_exit[count] = TAKEN, out.first[node], np.inf
            count += 1
        while arc < end and marks[out.head[arc]] != FREE:
            arc += 1
        cursor[best] = arc
        best_exit[best] = out.gain[arc] + instance.score[out.head[arc]] if arc < end else IMPOSSIBLE
    return count
