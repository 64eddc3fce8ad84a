"""Building the walk table, with true path values where walks promise too much.

A walk can circle a good triangle for ever. So, layer by layer, an entry that claims to outpace
the cutoff is replaced by the value of the best simple, rule-abiding tail. The layers below
prune that search, and the layers above inherit its result.
"""

import numpy as np

from recommender.paths.auto.depth_first import descend
from recommender.paths.auto.gains import IMPOSSIBLE, SUM
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.jit import Longs, inner, kernel
from recommender.paths.auto.meter import SPENT, charge, spend
from recommender.paths.auto.pool import Pool
from recommender.paths.auto.trail import NO_ARC, Trail, fits, pop, push
from recommender.paths.auto.walks import NOWHERE, Walks, fill_layer, finish, onward, record

# A tail this much below par is too poor for its exact value to matter.
SLACK = 0.3


def build_walks(instance: Instance, walks: Walks, pool: Pool, meter: Longs, ticks: int) -> Walks:
    """Fill in `walks`, spending up to `ticks` on exact tails."""
    if instance.fold != SUM or pool.cutoff[0] == IMPOSSIBLE:
        ticks = 0
    _build(instance, walks, Trail.on(instance), pool, meter, ticks)
    charge(meter, 20_000)
    return walks


@kernel
def _build(
    instance: Instance, walks: Walks, trail: Trail, pool: Pool, meter: Longs, ticks: int
) -> None:
    pace = (pool.cutoff[0] - walks.rebate[0]) / instance.length
    for steps in range(len(walks.best)):
        if spend(meter, fill_layer(instance, walks, steps)):
            return
        if ticks > 0 and 2 < steps < instance.length:
            until = meter[SPENT] + ticks
            walks.peak[steps] = walks.ceiling[steps] = IMPOSSIBLE
            for node in range(len(instance.label)):
                best, second = walks.best[steps, node], walks.second[steps, node]
                via = np.int64(walks.via[steps, node])
                if best > pace * steps and meter[SPENT] < until:
                    best, second, via = _exact_entry(
                        instance, walks, trail, pool, steps, node, pace * steps, meter, until
                    )
                record(walks, steps, node, best, second, via)
            ticks = until - meter[SPENT]
    finish(instance, walks)


@inner
def _exact_entry(
    instance: Instance,
    walks: Walks,
    trail: Trail,
    pool: Pool,
    steps: int,
    node: int,
    par: float,
    meter: Longs,
    until: int,
) -> tuple[float, float, int]:
    """(best, second, via) for one entry, searching behind each first step that claims over `par`.

    A tail is laid at the end of an empty trail. It has spent nothing and met no one there, so
    it is refused only if every path that contains it would be.
    """
    out, position = instance.out, instance.length - steps
    best, second, via = IMPOSSIBLE, IMPOSSIBLE, np.int64(NOWHERE)
    for budget in range(trail.spent.shape[1]):
        trail.spent[position, budget] = 0.0
    push(instance, trail, position, node, NO_ARC)
    for arc in range(out.first[node], out.first[node + 1]):
        head = out.head[arc]
        step = out.gain[arc] + walks.score[head]
        value = step + onward(instance.fold, walks, steps - 1, head, node)
        if value <= second or not fits(instance, trail, position + 1, head, arc):
            continue
        if value > par:
            push(instance, trail, position + 1, head, arc)
            trail.value[position + 1] = step
            floor = max(second, par - SLACK * abs(par))
            exact = descend(instance, walks, trail, pool, position + 1, floor, meter, until)
            pop(instance, trail, position + 1, position + 1)
            value = min(value, exact)
        second = max(second, min(best, value))
        if value > best:
            best, via = value, np.int64(head)
    pop(instance, trail, position, position)
    spend(meter, 3 * (out.first[node + 1] - out.first[node]))
    return best, second, via
