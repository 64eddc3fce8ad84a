"""The beam: a table of small buckets, in which a path's last node picks its bucket.

So one clique cannot crowd out the rest, paths with the same nodes and the same end meet and
merge, and choosing the best needs no sorting.
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FloatGrid, Floats, IntGrid, LongGrid, inlined
from recommender.paths.auto.chance import below, scramble
from recommender.paths.auto.gains import IMPOSSIBLE
from recommender.paths.auto.instance import Instance

MOST_STATES = 8_000_000
MOST_WAYS = 48


class Beam(NamedTuple):
    """Each state's `step` (an arc; at first a node) and `parent`, by position and slot.

    `value` and `key` (a hash of the last node and the set of the others) keep only two positions,
    in turn. `rank` and `bar` (the rank needed to enter a bucket) are for the one being filled.
    """

    step: IntGrid
    parent: IntGrid
    value: FloatGrid
    key: LongGrid
    rank: Floats
    bar: Floats

    @classmethod
    def of(cls, instance: Instance, width: int, ways: int) -> "Beam":
        """About `width` slots, in buckets of `ways`; larger ones if each node gets its own."""
        size = instance.length + 1
        width = max(8, min(width, MOST_STATES // size))
        ways = min(max(ways, width // instance.node_count), MOST_WAYS, math.isqrt(width))
        buckets = min(width // ways, instance.node_count)
        return cls(
            step=np.empty((size, buckets * ways), np.int32),
            parent=np.empty((size, buckets * ways), np.int32),
            value=np.empty((2, buckets * ways)),
            key=np.empty((2, buckets * ways), np.int64),
            rank=np.empty(buckets * ways),
            bar=np.empty(buckets),
        )


@inlined
def clear(beam: Beam, position: int) -> None:
    for slot in range(len(beam.rank)):
        beam.value[position & 1, slot] = beam.rank[slot] = IMPOSSIBLE
    for bucket in range(len(beam.bar)):
        beam.bar[bucket] = IMPOSSIBLE


@inlined
def bucket_of(beam: Beam, node_count: int, node: int, seed: int) -> int:
    if len(beam.bar) == node_count:
        return node
    return below(len(beam.bar), scramble(node + (seed << 32)))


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
