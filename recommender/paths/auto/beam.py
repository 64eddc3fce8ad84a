"""Beam search: grow many paths a step at a time, keeping the most promising.

The beam is a table of small buckets, and a path's last node picks its bucket. So one clique
cannot crowd out the rest, and paths with the same nodes and the same end meet and merge.
"""

from typing import NamedTuple

import numpy as np

from recommender.paths.auto.chance import below, scramble
from recommender.paths.auto.gains import IMPOSSIBLE, combine
from recommender.paths.auto.instance import ANYWHERE, Instance
from recommender.paths.auto.jit import (
    FloatGrid,
    Floats,
    IntGrid,
    Ints,
    LongGrid,
    Longs,
    inlined,
    inner,
    kernel,
)
from recommender.paths.auto.meter import charge, spend
from recommender.paths.auto.pool import Pool, offer
from recommender.paths.auto.trail import NO_ARC, Trail, fits, pop, push
from recommender.paths.auto.walks import Walks, onward, opening_value

MOST_STATES = 8_000_000
NO_STEM = np.zeros(0, np.int32)


class Style(NamedTuple):
    """A path is ranked by its value plus the walk bound on its next `foresight` steps.

    It tries at most `fanout` ways on. All paths begin with the nodes of `stem`.
    """

    foresight: int
    fanout: int
    seed: int
    stem: Ints = NO_STEM


class Beam(NamedTuple):
    """Each state's `step` (an arc; at first a node) and `parent`, by position and slot.

    `value` and `key` (a hash of the last node and the set of the others) keep only two positions, in turn. `rank` and
    `bar` (the rank needed to enter each bucket) are for the position being filled.
    """

    step: IntGrid
    parent: IntGrid
    value: FloatGrid
    key: LongGrid
    rank: Floats
    bar: Floats


def search_beam(
    instance: Instance, walks: Walks, pool: Pool, meter: Longs, width: int, style: Style
) -> None:
    size = instance.length + 1
    width = max(1, min(width, MOST_STATES // size))
    ways = min(32, max(4 if width > 32 else 2, width // instance.node_count))
    buckets = min(max(1, width // ways), instance.node_count)
    width = buckets * ways
    beam = Beam(
        step=np.empty((size, width), np.int32),
        parent=np.empty((size, width), np.int32),
        value=np.empty((2, width)),
        key=np.empty((2, width), np.int64),
        rank=np.empty(width),
        bar=np.empty(buckets),
    )
    _grow(instance, walks, Trail.on(instance), pool, beam, style, meter)
    charge(meter, 20_000)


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
    _clear(beam, 0)
    for node in range(len(instance.label)):
        wanted = len(style.stem) == 0 or node == style.stem[0]
        if (
            wanted
            and walks.opening[node] > pool.cutoff[0]
            and fits(instance, trail, 0, node, NO_ARC)
        ):
            value = opening_value(instance.fold, walks, node)
            steps = min(max(style.foresight, 2), instance.length)
            rank = combine(
                instance.fold, value, onward(instance.fold, walks, steps, node, ANYWHERE)
            )
            _enter(
                beam,
                0,
                _bucket(beam, len(instance.label), node, style.seed),
                node,
                0,
                value,
                scramble(~node),
                rank,
            )
    spend(meter, 8 * len(instance.label))
    for position in range(instance.length):
        _clear(beam, position + 1)
        for slot in range(len(beam.rank)):
            if beam.value[position & 1, slot] > IMPOSSIBLE:
                _retrace(instance, trail, beam, position, slot)
                ticks = _expand(instance, walks, trail, pool, beam, style, position, slot)
                pop(instance, trail, 0, position)
                if spend(meter, 2 * ticks + 50 + 10 * position):
                    return
        spend(meter, 2 * len(beam.rank))


@inlined
def _clear(beam: Beam, position: int) -> None:
    for slot in range(len(beam.rank)):
        beam.value[position & 1, slot] = beam.rank[slot] = IMPOSSIBLE
    for bucket in range(len(beam.bar)):
        beam.bar[bucket] = IMPOSSIBLE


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
        bucket = _bucket(beam, len(instance.label), head, style.seed + position)
        ticks += 10
        if rank > beam.bar[bucket]:
            key = visited ^ scramble(~head)
            ticks += _enter(beam, position + 1, bucket, arc, slot, value, key, rank)
    return ticks


@inlined
def _bucket(beam: Beam, count: int, node: int, seed: int) -> int:
    if len(beam.bar) == count:
        return node
    return below(len(beam.bar), scramble(node + (seed << 32)))


@inner
def _enter(
    beam: Beam,
    position: int,
    bucket: int,
    step: int,
    parent: int,
    value: float,
    key: int,
    rank: float,
) -> int:
    """Replace the bucket's twin of this state, or else its worst. Returns the ticks this took."""
    ways = len(beam.rank) // len(beam.bar)
    slots = range(bucket * ways, (bucket + 1) * ways)
    loser = bucket * ways
    for slot in slots:
        if beam.rank[slot] > IMPOSSIBLE and beam.key[position & 1, slot] == key:
            loser = slot
            break
        if beam.rank[slot] < beam.rank[loser]:
            loser = slot
    if rank > beam.rank[loser]:
        beam.step[position, loser], beam.parent[position, loser] = step, parent
        beam.value[position & 1, loser], beam.key[position & 1, loser] = value, key
        beam.rank[loser] = beam.bar[bucket] = rank
        for slot in slots:
            beam.bar[bucket] = min(beam.bar[bucket], beam.rank[slot])
    return 15 + 3 * ways
