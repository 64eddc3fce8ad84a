"""Beam search: grow many paths a step at a time, keeping the most promising."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Ints, Longs, inlined, inner, kernel
from recommender.paths.auto.buckets import Beam, bucket_of, clear, enter
from recommender.paths.auto.chance import scramble
from recommender.paths.auto.gains import IMPOSSIBLE, combine
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.meter import CALL_TICKS, PATHS_BUILT, charge, spend
from recommender.paths.auto.pool import Pool, offer
from recommender.paths.auto.trail import NO_ARC, Trail, fits, pop, push
from recommender.paths.auto.walks import Walks, onward, opening_value

NO_STEM = np.zeros(0, np.int32)


class Style(NamedTuple):
    """A path is ranked by its value plus the walk bound on its next `foresight` steps.

    It tries at most `fanout` ways on, and competes for one of the `ways` slots of a bucket.
    All paths begin with the nodes of `stem`.
    """

    foresight: int
    fanout: int
    ways: int
    seed: int
    stem: Ints = NO_STEM


def search_beam(
    instance: Instance, walks: Walks, pool: Pool, meter: Longs, ticks: int, style: Style
) -> None:
    """Pool the paths of a beam that is as wide as `ticks` pay for."""
    size = instance.length + 1
    tries = min(style.fanout, instance.size // instance.node_count)
    width = ticks // ((size - len(style.stem)) * (150 + 5 * size + 30 * tries))
    beam = Beam.of(instance, width, style.ways)
    _grow(instance, walks, Trail.on(instance), pool, beam, style, meter)
    charge(meter, CALL_TICKS + instance.node_count // 8)


@kernel
def _grow(
    instance: Instance,
    walks: Walks,
    trail: Trail,
    pool: Pool,
    beam: Beam,
    style: Style,
    meter: Longs,
) -> None:
    spend(meter, _sow(instance, walks, trail, pool, beam, style))
    for position in range(instance.length):
        clear(beam, position + 1)
        for slot in range(len(beam.rank)):
            if beam.value[position & 1, slot] > IMPOSSIBLE:
                meter[PATHS_BUILT] += 1
                _retrace(instance, trail, beam, position, slot)
                ticks = _expand(instance, walks, trail, pool, beam, style, position, slot)
                pop(instance, trail, 0, position)
                if spend(meter, 2 * ticks + 50 + 10 * position):
                    return
        spend(meter, 2 * len(beam.rank))


@inner
def _sow(
    instance: Instance, walks: Walks, trail: Trail, pool: Pool, beam: Beam, style: Style
) -> int:
    """Enter the first nodes. They have no value yet to tell them apart, so they must look ahead."""
    fold, count = instance.fold, len(instance.label)
    steps = min(max(style.foresight, 2), instance.length)
    first, stop = (style.stem[0], style.stem[0] + 1) if len(style.stem) else (0, count)
    clear(beam, 0)
    for node in range(first, stop):
        if walks.opening[node] > pool.cutoff[0] and fits(instance, trail, 0, node, NO_ARC):
            value = opening_value(fold, walks, node)
            rank = combine(fold, value, onward(fold, walks, steps, node, count))
            bucket = bucket_of(beam, count, node, style.seed)
            if rank > beam.bar[bucket]:
                enter(beam, 0, bucket, node, 0, value, scramble(~node), rank)
    return 12 * (stop - first)


@inlined
def _retrace(instance: Instance, trail: Trail, beam: Beam, last: int, slot: int) -> None:
    """Lay a state's path on the trail."""
    for position in range(last, 0, -1):
        trail.arc[position] = beam.step[position, slot]
        slot = beam.parent[position, slot]
    push(instance, trail, 0, beam.step[0, slot], NO_ARC)
    for position in range(1, last + 1):
        push(instance, trail, position, instance.out.head[trail.arc[position]], trail.arc[position])


@inlined
def _expand(
    instance: Instance,
    walks: Walks,
    trail: Trail,
    pool: Pool,
    beam: Beam,
    style: Style,
    position: int,
    slot: int,
) -> int:
    """Enter the ways on from the state on the trail. Returns the ticks this took."""
    out, fold, node = instance.out, instance.fold, trail.node[position]
    steps_left, tried, ticks = instance.length - position - 1, 0, 0
    visited = beam.key[position & 1, slot] ^ scramble(~node) ^ scramble(node)
    for arc in range(out.first[node], out.first[node + 1]):
        value = combine(fold, beam.value[position & 1, slot], out.gain[arc])
        if (
            tried == style.fanout
            or combine(fold, value, walks.ceiling[steps_left]) <= pool.cutoff[0]
        ):
            break
        head = out.head[arc]
        ticks += 4
        if position + 1 < len(style.stem) and head != style.stem[position + 1]:
            continue
        value += walks.score[head]
        promise = combine(fold, value, onward(fold, walks, steps_left, head, node))
        if promise <= pool.cutoff[0] or not fits(instance, trail, position + 1, head, arc):
            continue
        tried += 1
        if steps_left == 0:
            push(instance, trail, position + 1, head, arc)
            ticks += offer(instance, trail, pool)
            pop(instance, trail, position + 1, position + 1)
            continue
        rank = promise
        if style.foresight < steps_left:
            rank = combine(fold, value, onward(fold, walks, style.foresight, head, node))
        bucket = bucket_of(beam, len(instance.label), head, style.seed + position)
        ticks += 10
        if rank > beam.bar[bucket]:
            key = visited ^ scramble(~head)
            ticks += enter(beam, position + 1, bucket, arc, slot, value, key, rank)
    return ticks
