"""Completion bounds: the walk table, with exact values where walks overestimate most.

A walk can circle a good triangle for ever. So, layer by layer, an entry of r steps above
r / length of the cutoff is replaced by the value of the best feasible simple path of r steps. The
layers below prune that search, and the layers above inherit its result.
"""

from recommender.jit.kernels import Longs, inner, kernel
from recommender.paths.auto.bounds.branch_and_bound import descend
from recommender.paths.auto.bounds.walk_relaxation import (
    NOWHERE,
    WalkTable,
    fill_layer,
    finish,
    is_anchored,
    onward,
    record,
    score_of,
)
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.partial_path import PartialPath, fits, pop, push
from recommender.paths.auto.model.pool import Pool
from recommender.paths.auto.model.step import NO_ARC
from recommender.paths.auto.runtime.work_units import CALL_WORK, SPENT, charge, spend
from recommender.paths.auto.stages import Stage

# A completion this much below its target is too poor for its exact value to matter.
SLACK = 0.3
SHORTEST_CYCLE = 3


def build_walks(
    instance: Instance, walks: WalkTable, pool: Pool, counter: Longs, work: int
) -> WalkTable:
    """Fill in `walks`, spending up to `work` on exact completions."""
    if pool.cutoff[0] == IMPOSSIBLE or not Stage.COMPLETION_BOUNDS.supports(instance):
        work = 0
    may_split = Stage.SPLIT_BOUNDS.supports(instance)
    _fill(instance, walks, PartialPath.on(instance), pool, counter, work, may_split)
    # Fresh memory, and the cache misses of a table this large.
    charge(counter, CALL_WORK + 25 * walks.best.size)
    return walks


@kernel
def _fill(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    pool: Pool,
    counter: Longs,
    work: int,
    may_split: bool,
) -> None:
    mean_step, last_exact = (pool.cutoff[0] - walks.offset[0]) / instance.length, 0
    for steps in range(len(walks.best)):
        if spend(counter, fill_layer(instance, walks, steps)):
            return
        if steps < SHORTEST_CYCLE:
            continue
        if work > 0 and steps < instance.length:
            until = counter[SPENT] + work
            _search_completions(
                instance, walks, partial, pool, steps, mean_step * steps, counter, until
            )
            work = until - counter[SPENT]
            last_exact = steps if work > 0 else last_exact
        if 0 < last_exact < steps and may_split and not is_anchored(instance, walks):
            spend(counter, _cap_by_parts(walks, steps, last_exact))
    finish(instance, walks)


@inner
def _cap_by_parts(walks: WalkTable, steps: int, last_part: int) -> int:
    """best[r, v] <= best[r - q, v] + max over u of best[q, u], for the last exact layer q."""
    walks.peak[steps] = walks.ceiling[steps] = IMPOSSIBLE
    for node in range(len(walks.opening)):
        cap = walks.best[steps - last_part, node] + walks.peak[last_part]
        best, second = min(walks.best[steps, node], cap), min(walks.second[steps, node], cap)
        record(walks, steps, node, best, second, walks.via[steps, node])
    return 4 * len(walks.opening)


@inner
def _search_completions(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    pool: Pool,
    steps: int,
    target: float,
    counter: Longs,
    until: int,
) -> None:
    """Solve exactly behind each first step whose bound is above `target`.

    A completion is put at the end of an empty partial path. No budget or cap is in use there,
    so it is refused only if every path that ends with it would be.
    """
    out, position = instance.out, instance.length - steps
    walks.peak[steps] = walks.ceiling[steps] = IMPOSSIBLE
    for budget in range(partial.spent.shape[1]):
        partial.spent[position, budget] = 0.0
    for node in range(len(instance.label)):
        best, second = walks.best[steps, node], walks.second[steps, node]
        via = walks.via[steps, node]
        if best > target and counter[SPENT] < until:
            best, second, via = IMPOSSIBLE, IMPOSSIBLE, NOWHERE
            push(instance, partial, position, node, NO_ARC)
            for arc in range(out.first[node], out.first[node + 1]):
                head = out.head[arc]
                step = out.gain[arc] + score_of(walks, steps - 1, head)
                value = step + onward(instance.fold, walks, steps - 1, head, node)
                if value <= second or not fits(instance, partial, position + 1, head, arc):
                    continue
                if value > target:
                    push(instance, partial, position + 1, head, arc)
                    partial.value[position + 1] = step
                    floor = max(second, target - SLACK * abs(target))
                    exact = descend(
                        instance, walks, partial, pool, position + 1, floor, counter, until
                    )
                    pop(instance, partial, position + 1, position + 1)
                    value = min(value, exact)
                second = max(second, min(best, value))
                if value > best:
                    best, via = value, head
            pop(instance, partial, position, position)
            spend(counter, 30 + 5 * (out.first[node + 1] - out.first[node]))
        record(walks, steps, node, best, second, via)
