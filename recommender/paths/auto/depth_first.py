"""Branch and bound: extend a path depth first while the walk bound says that it can still win."""

import math

import numpy as np

from recommender.jit.kernels import Longs, inlined, inner, kernel
from recommender.paths.auto.gains import IMPOSSIBLE, combine
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.meter import CALL_TICKS, PATHS_BUILT, SPENT, charge, spend
from recommender.paths.auto.ordering import descending
from recommender.paths.auto.pool import Pool, offer
from recommender.paths.auto.trail import NO_ARC, Trail, fits, pop, push
from recommender.paths.auto.walks import Walks, onward, opening_value

UNFINISHED = math.inf


def search_depth_first(
    instance: Instance, walks: Walks, pool: Pool, meter: Longs, ticks: int
) -> float:
    """Pool the paths that beat the cutoff, for about `ticks`. Returns a bound on those missed."""
    starts = np.flatnonzero(walks.opening > pool.cutoff[0])
    starts = starts[descending(walks.opening[starts])]
    charge(meter, CALL_TICKS + 40 * len(starts))
    until = int(meter[SPENT]) + ticks
    return _search_from(instance, walks, Trail.on(instance), pool, starts, meter, until)


@kernel
def _search_from(
    instance: Instance,
    walks: Walks,
    trail: Trail,
    pool: Pool,
    starts: Longs,
    meter: Longs,
    until: int,
) -> float:
    for start in starts:
        if walks.opening[start] > pool.cutoff[0] and fits(instance, trail, 0, start, NO_ARC):
            push(instance, trail, 0, start, NO_ARC)
            trail.value[0] = opening_value(instance.fold, walks, start)
            outcome = descend(instance, walks, trail, pool, 0, pool.cutoff[0], meter, until)
            pop(instance, trail, 0, 0)
            if outcome == UNFINISHED:
                return float(walks.opening[start])  # Later starts promise no more than this one.
    return IMPOSSIBLE


@inner
def descend(
    instance: Instance,
    walks: Walks,
    trail: Trail,
    pool: Pool,
    root: int,
    floor: float,
    meter: Longs,
    until: int,
) -> float:
    """Try every way to finish the trail from position `root` with a value above `floor`.

    From position 0 these are whole paths, and are pooled. From later ones they are tails, and
    the best value is returned, or `floor`. UNFINISHED means that the meter reached `until`.
    """
    out, position = instance.out, root
    arc = out.first[trail.node[root]]
    while True:
        arc, ticks = _next_step(instance, walks, trail, position, arc, floor)
        if spend(meter, ticks) or meter[SPENT] > until:
            pop(instance, trail, root + 1, position)
            return UNFINISHED
        if arc != NO_ARC:
            position += 1
            meter[PATHS_BUILT] += 1
            push(instance, trail, position, out.head[arc], arc)
            if position < instance.length:
                arc = out.first[out.head[arc]]
                continue
            if root == 0:
                spend(meter, offer(instance, trail, pool))
            floor = pool.cutoff[0] if root == 0 else trail.value[position]
        if position == root:
            return floor
        pop(instance, trail, position, position)
        arc = trail.arc[position] + 1
        position -= 1


@inlined
def _next_step(
    instance: Instance, walks: Walks, trail: Trail, position: int, first_arc: int, floor: float
) -> tuple[int, int]:
    """The next arc worth taking from `position`, or NO_ARC, and the ticks spent finding it."""
    out, fold, node = instance.out, instance.fold, trail.node[position]
    steps_left, ticks = instance.length - position - 1, 22
    for arc in range(first_arc, out.first[node + 1]):
        value = combine(fold, trail.value[position], out.gain[arc])
        if combine(fold, value, walks.ceiling[steps_left]) <= floor:
            break
        ticks += 5
        head = out.head[arc]
        value += walks.score[head]
        promise = combine(fold, value, onward(fold, walks, steps_left, head, node))
        if promise > floor and fits(instance, trail, position + 1, head, arc):
            trail.value[position + 1] = value
            return arc, ticks
    return NO_ARC, ticks
