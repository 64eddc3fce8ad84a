"""Large neighbourhood search: the subgraph around some nodes, small enough to search thoroughly."""

from collections.abc import Iterator

import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs, kernel
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.restrict import restrict
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.runtime.radix_sort import descending
from recommender.paths.auto.runtime.work_units import SPENT, charge
from recommender.paths.auto.stages import Stage

FREE, TAKEN = -1, 0
NODES_PER_STEP = (3, 9)  # The sizes of the neighbourhoods tried, for each step of the path.
MOST_NODES = 4_000
LEAST_REGIONS = 50  # A core with room for fewer is small enough for the beams to cover.
SURVEY_WORK = 200_000_000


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
    return restrict(whole, region, position=marks)


def promising_regions(state: SearchState, counter: Longs) -> Iterator[Instance | None]:
    """Regions around the best nodes, best first. On a large map, a beam finds them only by luck.

    A node promises its score and the mean of its two best arcs, and a region the sum of as many
    of its best nodes as a path has.
    """
    core, out = state.core, state.core.out
    size = NODES_PER_STEP[0] * core.length
    is_small = size > min(MOST_NODES, core.node_count // LEAST_REGIONS)
    if is_small or not Stage.REGION_SURVEY.supports(core):
        return
    charge(counter, 100 * core.node_count)
    promise, inner = np.full(core.node_count, IMPOSSIBLE), np.flatnonzero(np.diff(out.first) > 1)
    best_arcs = out.first[inner]
    promise[inner] = core.score[inner] + (out.gain[best_arcs] + out.gain[best_arcs + 1]) / 2
    marks, is_covered = np.full(core.node_count, FREE, np.int32), promise == IMPOSSIBLE
    seeds, until = descending(promise).astype(np.int32), counter[SPENT] + SURVEY_WORK
    regions: list[tuple[float, Ints]] = []
    for place, seed in enumerate(seeds):
        if counter[SPENT] > until:
            break
        if not is_covered[seed]:
            region, _ = grow_region(core, seeds[place : place + 1], seeds[:0], size, marks)
            charge(counter, 50_000 + 3 * size**2)
            is_covered[region] = True
            if len(region) > core.length:
                regions.append((np.sort(promise[region])[-core.length - 1 :].sum(), region))
    for _, region in sorted(regions, key=lambda each: -each[0]):
        yield restrict(core, region, position=marks)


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
