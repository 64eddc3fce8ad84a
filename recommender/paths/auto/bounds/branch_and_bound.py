"""Depth-first branch and bound: extend a path while value + walk bound beats the cutoff."""

import math

import numpy as np

from recommender.jit.kernels import Longs, inlined, inner, kernel, unsigned
from recommender.paths.auto.bounds.walk_relaxation import (
    NOWHERE,
    WalkTable,
    onward,
    opening_value,
    score_of,
)
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, combine
from recommender.paths.auto.model.partial_path import PartialPath, fits, pop, push
from recommender.paths.auto.model.pool import Pool, offer
from recommender.paths.auto.model.step import NO_ARC
from recommender.paths.auto.runtime.radix_sort import descending
from recommender.paths.auto.runtime.work_units import CALL_WORK, PATHS_BUILT, SPENT, charge, spend

UNFINISHED = math.inf


def branch_and_bound(
    instance: Instance, walks: WalkTable, pool: Pool, counter: Longs, work: int
) -> float:
    """Pool the paths that beat the cutoff, for about `work`. Returns a bound on those missed."""
    starts = np.flatnonzero(walks.opening > pool.cutoff[0])
    starts = starts[descending(walks.opening[starts])]
    charge(counter, CALL_WORK + 40 * len(starts))
    until = int(counter[SPENT]) + work
    return search_from(instance, walks, PartialPath.on(instance), pool, starts, counter, until)


@kernel
def search_from(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    pool: Pool,
    starts: Longs,
    counter: Longs,
    until: int,
) -> float:
    for start in starts:
        is_promising = walks.opening[start] > pool.cutoff[0] and _is_lowest_twin(
            walks, partial, start
        )
        if is_promising and fits(instance, partial, 0, start, NO_ARC):
            push(instance, partial, 0, start, NO_ARC)
            partial.value[0] = opening_value(instance.fold, walks, start)
            outcome = descend(instance, walks, partial, pool, 0, pool.cutoff[0], counter, until)
            pop(instance, partial, 0, 0)
            if outcome == UNFINISHED:
                return float(walks.opening[start])  # Later starts promise no more than this one.
    return IMPOSSIBLE


@inner
def descend(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    pool: Pool,
    root: int,
    floor: float,
    counter: Longs,
    until: int,
) -> float:
    """Try every way to finish the partial path from position `root` with a value above `floor`.

    From position 0 these are whole paths, and are pooled. From later ones they are completions:
    the best value is returned, or `floor`. UNFINISHED means that the counter reached `until`.
    """
    out, position = instance.out, root
    arc = out.first[partial.node[root]]
    while True:
        arc, work = _next_step(instance, walks, partial, position, arc, floor)
        if spend(counter, work) or counter[SPENT] > until:
            pop(instance, partial, root + 1, position)
            return UNFINISHED
        if arc != NO_ARC:
            position += 1
            counter[PATHS_BUILT] += 1
            push(instance, partial, position, out.head[arc], arc)
            if position < instance.length:
                arc = out.first[out.head[arc]]
                continue
            if root == 0:
                spend(counter, offer(instance, partial, pool))
            floor = pool.cutoff[0] if root == 0 else partial.value[position]
        if position == root:
            return floor
        pop(instance, partial, position, position)
        arc = partial.arc[position] + 1
        position -= 1


@inlined
def _next_step(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    position: int,
    first_arc: int,
    floor: float,
) -> tuple[int, int]:
    """The next arc worth taking from `position`, or NO_ARC, and the work spent finding it."""
    out, fold, node = instance.out, instance.fold, partial.node[position]
    steps_left, work = instance.length - position - 1, 22
    for arc in range(first_arc, out.first[node + 1]):
        value = combine(fold, partial.value[position], out.gain[unsigned(arc)])
        if combine(fold, value, walks.ceiling[steps_left]) <= floor:
            break
        work += 5
        head = out.head[unsigned(arc)]
        value += score_of(walks, steps_left, head)
        bound = combine(fold, value, onward(fold, walks, steps_left, head, node))
        is_promising = bound > floor and _is_lowest_twin(walks, partial, head)
        if is_promising and fits(instance, partial, position + 1, head, arc):
            partial.value[position + 1] = value
            return arc, work
    return NO_ARC, work


@inlined
def _is_lowest_twin(walks: WalkTable, partial: PartialPath, node: int) -> bool:
    """True at least for the lowest of a node's twins that the path lacks."""
    if len(walks.twin) == 0 or walks.twin[node] == NOWHERE:
        return True
    return bool(partial.on_path[walks.twin[node]])
