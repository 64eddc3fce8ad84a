"""Building the walk table, with true path values where walks promise too much.

A walk can circle a good triangle for ever. So, layer by layer, an entry that claims to outpace
the cutoff is replaced by the value of the best simple, rule-abiding tail. The layers below
prune that search, and the layers above inherit its result.
"""

from recommender.jit.kernels import Longs, inner, kernel
from recommender.paths.auto.depth_first import descend
from recommender.paths.auto.gains import IMPOSSIBLE, SUM
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.meter import CALL_TICKS, SPENT, charge, spend
from recommender.paths.auto.pool import Pool
from recommender.paths.auto.trail import NO_ARC, Trail, fits, pop, push
from recommender.paths.auto.walks import (
    NOWHERE,
    Walks,
    fill_layer,
    finish,
    is_anchored,
    onward,
    record,
)

# A tail this much below par is too poor for its exact value to matter.
SLACK = 0.3
SHORTEST_CYCLE = 3


def build_walks(instance: Instance, walks: Walks, pool: Pool, meter: Longs, ticks: int) -> Walks:
    """Fill in `walks`, spending up to `ticks` on exact tails."""
    if instance.fold != SUM or pool.cutoff[0] == IMPOSSIBLE:
        ticks = 0
    _build(instance, walks, Trail.on(instance), pool, meter, ticks)
    # Fresh memory, and the cache misses of a table this large.
    charge(meter, CALL_TICKS + 25 * walks.best.size)
    return walks


@kernel
def _build(
    instance: Instance, walks: Walks, trail: Trail, pool: Pool, meter: Longs, ticks: int
) -> None:
    pace, last_exact = (pool.cutoff[0] - walks.rebate[0]) / instance.length, 0
    for steps in range(len(walks.best)):
        if spend(meter, fill_layer(instance, walks, steps)):
            return
        if steps < SHORTEST_CYCLE:
            continue
        if ticks > 0 and steps < instance.length:
            until = meter[SPENT] + ticks
            _search_tails(instance, walks, trail, pool, steps, pace * steps, meter, until)
            ticks = until - meter[SPENT]
            last_exact = steps if ticks > 0 else last_exact
        if 0 < last_exact < steps and not is_anchored(instance, walks):
            spend(meter, _cap_by_parts(walks, steps, last_exact))
    finish(instance, walks)


@inner
def _cap_by_parts(walks: Walks, steps: int, last_part: int) -> int:
    """A path is a first part, then a last part that is no better than the best anywhere."""
    walks.peak[steps] = walks.ceiling[steps] = IMPOSSIBLE
    for node in range(len(walks.score)):
        cap = walks.best[steps - last_part, node] + walks.peak[last_part]
        best, second = min(walks.best[steps, node], cap), min(walks.second[steps, node], cap)
        record(walks, steps, node, best, second, walks.via[steps, node])
    return 4 * len(walks.score)


@inner
def _search_tails(
    instance: Instance,
    walks: Walks,
    trail: Trail,
    pool: Pool,
    steps: int,
    par: float,
    meter: Longs,
    until: int,
) -> None:
    """Search behind each first step that claims more than `par`.

    A tail is laid at the end of an empty trail. It has spent nothing and met no one there, so
    it is refused only if every path that contains it would be.
    """
    out, position = instance.out, instance.length - steps
    walks.peak[steps] = walks.ceiling[steps] = IMPOSSIBLE
    for budget in range(trail.spent.shape[1]):
        trail.spent[position, budget] = 0.0
    for node in range(len(instance.label)):
        best, second = walks.best[steps, node], walks.second[steps, node]
        via = walks.via[steps, node]
        if best > par and meter[SPENT] < until:
            best, second, via = IMPOSSIBLE, IMPOSSIBLE, NOWHERE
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
                    best, via = value, head
            pop(instance, trail, position, position)
            spend(meter, 30 + 5 * (out.first[node + 1] - out.first[node]))
        record(walks, steps, node, best, second, via)
