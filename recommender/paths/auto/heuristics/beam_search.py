"""Beam search over a set-associative table, in which a path's last node picks its bucket.

So one clique cannot crowd out the rest, choosing the best needs no sorting, and dominance is cheap:
of paths with the same nodes and the same last node, only the best is kept. Under spacing, the
order of as many nodes before the last as can still matter must be the same too.
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import (
    FloatGrid,
    Floats,
    IntGrid,
    Ints,
    LongGrid,
    Longs,
    inlined,
    inner,
    kernel,
    unsigned,
)
from recommender.paths.auto.bounds.walk_relaxation import WalkTable, onward, opening_value, score_of
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, combine
from recommender.paths.auto.model.partial_path import PartialPath, fits, pop, push
from recommender.paths.auto.model.pool import Pool, offer
from recommender.paths.auto.model.step import NO_ARC
from recommender.paths.auto.runtime.random_numbers import splitmix, uniform_below
from recommender.paths.auto.runtime.work_units import CALL_WORK, PATHS_BUILT, charge, spend

MOST_STATES = 8_000_000
MOST_WAYS = 48
FEW_BUCKETS = 4
EVERY_ARC = 2**31

NO_PREFIX = np.zeros(0, np.int32)


class Beam(NamedTuple):
    """Each state's `step` (an arc; at first a node) and `parent`, by position and slot.

    `value` and `key` (a hash of the last node and the set of the others) keep only two positions,
    in turn. `rank` and `threshold` (the rank that a bucket asks for) are for the one being filled.
    """

    step: IntGrid
    parent: IntGrid
    value: FloatGrid
    key: LongGrid
    rank: Floats
    threshold: Floats

    @classmethod
    def of(cls, instance: Instance, width: int, ways: int) -> "Beam":
        """About `width` slots, in buckets of `ways`; larger ones if each node gets its own."""
        size = instance.length + 1
        width = max(8, min(width, MOST_STATES // size))
        ways = min(max(ways, width // instance.node_count), MOST_WAYS, math.isqrt(width))
        return cls.blank(size, min(width // ways, instance.node_count), ways)

    @classmethod
    def blank(cls, size: int, buckets: int, ways: int) -> "Beam":
        buckets = min(buckets, max(8, MOST_STATES // size) // ways)
        return cls(
            step=np.empty((size, buckets * ways), np.int32),
            parent=np.empty((size, buckets * ways), np.int32),
            value=np.empty((2, buckets * ways)),
            key=np.empty((2, buckets * ways), np.int64),
            rank=np.empty(buckets * ways),
            threshold=np.empty(buckets),
        )


@inlined
def clear(beam: Beam, position: int) -> None:
    for slot in range(len(beam.rank)):
        beam.value[position & 1, slot] = beam.rank[slot] = IMPOSSIBLE
    for bucket in range(len(beam.threshold)):
        beam.threshold[bucket] = IMPOSSIBLE


@inlined
def bucket_of(beam: Beam, node_count: int, node: int, seed: int) -> int:
    if len(beam.threshold) == node_count:
        return node
    return uniform_below(len(beam.threshold), splitmix(node + (seed << 32)))


@inlined
def enter(
    beam: Beam,
    position: int,
    bucket: int,
    step: int,
    parent: int,
    value: float,
    key: int,
    rank: float,
) -> int:
    """Replace the bucket's twin of this state, or else its worst. Returns the work this took."""
    ways = len(beam.rank) // len(beam.threshold)
    slots = range(bucket * ways, (bucket + 1) * ways)
    evicted = bucket * ways
    for slot in slots:
        if beam.rank[slot] > IMPOSSIBLE and beam.key[position & 1, slot] == key:
            evicted = slot
            break
        if beam.rank[slot] < beam.rank[evicted]:
            evicted = slot
    if rank > beam.rank[evicted]:
        beam.step[position, evicted], beam.parent[position, evicted] = step, parent
        beam.value[position & 1, evicted], beam.key[position & 1, evicted] = value, key
        beam.rank[evicted] = beam.threshold[bucket] = rank
        for slot in slots:
            beam.threshold[bucket] = min(beam.threshold[bucket], beam.rank[slot])
    return 15 + 3 * ways


class BeamSettings(NamedTuple):
    """A path is ranked by its value plus the walk bound on its next `lookahead` steps.

    It tries at most `fanout` extensions, and competes for one of the `ways` slots of a bucket.
    All paths begin with the nodes of `prefix`.
    """

    lookahead: int
    fanout: int
    ways: int
    seed: int
    prefix: Ints = NO_PREFIX


def search_beam(
    instance: Instance,
    walks: WalkTable,
    pool: Pool,
    counter: Longs,
    work: int,
    settings: BeamSettings,
) -> None:
    """Pool the paths of a beam that is as wide as `work` pay for."""
    size = instance.length + 1
    tries = min(settings.fanout, instance.size // instance.node_count)
    width = work // ((size - len(settings.prefix)) * (150 + 5 * size + 30 * tries))
    beam = Beam.of(instance, width, settings.ways)
    run_beam(instance, walks, PartialPath.on(instance), pool, beam, settings, counter)
    charge(counter, CALL_WORK + instance.node_count // 8)


@kernel
def run_beam(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    pool: Pool,
    beam: Beam,
    settings: BeamSettings,
    counter: Longs,
) -> None:
    spend(counter, _enter_first_nodes(instance, walks, partial, pool, beam, settings))
    for position in range(instance.length):
        clear(beam, position + 1)
        for slot in range(len(beam.rank)):
            if beam.value[position & 1, slot] > IMPOSSIBLE:
                counter[PATHS_BUILT] += 1
                _retrace(instance, partial, beam, position, slot)
                work = _expand(instance, walks, partial, pool, beam, settings, position, slot)
                pop(instance, partial, 0, position)
                if spend(counter, 2 * work + 50 + 10 * position):
                    return
        spend(counter, 2 * len(beam.rank))


@inner
def _enter_first_nodes(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    pool: Pool,
    beam: Beam,
    settings: BeamSettings,
) -> int:
    """Enter the first nodes. They have no value yet to tell them apart, so they must look ahead."""
    fold, count = instance.fold, len(instance.label)
    steps = min(max(settings.lookahead, 2), instance.length)
    first, stop = (
        (settings.prefix[0], settings.prefix[0] + 1) if len(settings.prefix) else (0, count)
    )
    clear(beam, 0)
    for node in range(first, stop):
        if walks.opening[node] > pool.cutoff[0] and fits(instance, partial, 0, node, NO_ARC):
            value = opening_value(fold, walks, node)
            rank = combine(fold, value, onward(fold, walks, steps, node, count))
            bucket = bucket_of(beam, count, node, settings.seed)
            if rank > beam.threshold[bucket]:
                enter(beam, 0, bucket, node, 0, value, splitmix(~node), rank)
    return 12 * (stop - first)


@inlined
def _retrace(instance: Instance, partial: PartialPath, beam: Beam, last: int, slot: int) -> None:
    """Make a beam entry's path the partial path."""
    for position in range(last, 0, -1):
        partial.arc[position] = beam.step[position, slot]
        slot = beam.parent[position, slot]
    push(instance, partial, 0, beam.step[0, slot], NO_ARC)
    for position in range(1, last + 1):
        push(
            instance,
            partial,
            position,
            instance.out.head[partial.arc[position]],
            partial.arc[position],
        )


@inlined
def _expand(
    instance: Instance,
    walks: WalkTable,
    partial: PartialPath,
    pool: Pool,
    beam: Beam,
    settings: BeamSettings,
    position: int,
    slot: int,
) -> int:
    """Enter the extensions of the partial path. Returns the work this took."""
    out, fold, node = instance.out, instance.fold, partial.node[position]
    steps_left, tried, work = instance.length - position - 1, 0, 0
    visited = beam.key[position & 1, slot] ^ splitmix(~node) ^ splitmix(node)
    if instance.constraints.widest_gap > 1:
        remembered = instance.constraints.widest_gap - 1
        visited ^= _order_key(partial, position - 1, remembered)
        visited ^= _order_key(partial, position, remembered)
    is_narrow = settings.lookahead >= steps_left > 0 and len(beam.threshold) <= FEW_BUCKETS
    floor = max(pool.cutoff[0], _lowest_threshold(beam)) if is_narrow else pool.cutoff[0]
    for arc in range(unsigned(out.first[node]), unsigned(out.first[node + 1])):
        value = combine(fold, beam.value[position & 1, slot], out.gain[arc])
        if tried == settings.fanout or combine(fold, value, walks.ceiling[steps_left]) <= floor:
            break
        head = out.head[arc]
        work += 4
        if position + 1 < len(settings.prefix) and head != settings.prefix[position + 1]:
            continue
        value += score_of(walks, steps_left, head)
        bound = combine(fold, value, onward(fold, walks, steps_left, head, node))
        if bound <= floor or not fits(instance, partial, position + 1, head, arc):
            continue
        tried += 1
        if steps_left == 0:
            push(instance, partial, position + 1, head, arc)
            work += offer(instance, partial, pool)
            pop(instance, partial, position + 1, position + 1)
            floor = pool.cutoff[0]
            continue
        rank = bound
        if settings.lookahead < steps_left:
            rank = combine(fold, value, onward(fold, walks, settings.lookahead, head, node))
        bucket = bucket_of(beam, len(instance.label), head, settings.seed + position)
        work += 10
        if rank > beam.threshold[bucket]:
            key = visited ^ splitmix(~head)
            work += enter(beam, position + 1, bucket, arc, slot, value, key, rank)
            floor = max(floor, _lowest_threshold(beam)) if is_narrow else floor
    return work


@inlined
def _lowest_threshold(beam: Beam) -> float:
    """Nothing that ranks below this can enter the beam."""
    lowest = math.inf
    for threshold in beam.threshold:
        lowest = min(lowest, threshold)
    return lowest


@inlined
def _order_key(partial: PartialPath, last: int, count: int) -> int:
    """A hash of the `count` nodes up to position `last`, in their order."""
    key = 0
    for position in range(max(last + 1 - count, 0), last + 1):
        key ^= splitmix(partial.node[position] + ((position + 1) << 32))
    return key
