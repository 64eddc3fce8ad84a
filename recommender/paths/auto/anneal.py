"""Local search by simulated annealing, for sums.

Every move takes a stretch out of the path and puts a piece into some gap, next to one of the
piece's neighbours. The piece is that stretch, either way round (so it moves or reverses), or a
node from outside (so a node is swapped, or the path slides along by giving up an end).
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.paths.auto.adjacency import find_arc
from recommender.paths.auto.chance import below, scramble
from recommender.paths.auto.instance import ANYWHERE, Instance
from recommender.paths.auto.jit import Floats, Ints, LongGrid, Longs, inlined, inner, kernel
from recommender.paths.auto.meter import SPENT, charge, spend
from recommender.paths.auto.pool import Pool, offer
from recommender.paths.auto.trail import Trail, lay, pop

OUTSIDE = -1
COOLING = 0.1


class Tour(NamedTuple):
    """The current path. `node` has one more entry, for a newcomer. `place` is its inverse.

    `gains[i]` sums the edges up to position i, and `scores[i]` the nodes before it. A move is
    the `pieces` (first and last position) that spell the new path, `draft`.
    """

    node: Ints
    place: Ints
    gains: Floats
    scores: Floats
    pieces: LongGrid
    draft: Ints


def anneal(
    instance: Instance, path: Ints, pool: Pool, meter: Longs, ticks: int, heat: float, seed: int
) -> None:
    """Wander from `path` for `ticks`, starting at `heat` times the spread of its steps."""
    size = instance.length + 1
    tour = Tour(
        node=np.zeros(size + 1, np.int32),
        place=np.full(instance.node_count, OUTSIDE, np.int32),
        gains=np.zeros(size + 1),
        scores=np.zeros(size + 2),
        pieces=np.zeros((4, 2), np.int64),
        draft=path.copy(),
    )
    _wander(instance, Trail.on(instance), pool, tour, meter, ticks, heat, seed)
    charge(meter, 20_000)


@kernel
def _wander(
    instance: Instance,
    trail: Trail,
    pool: Pool,
    tour: Tour,
    meter: Longs,
    ticks: int,
    heat: float,
    seed: int,
) -> None:
    length, began = instance.length, meter[SPENT]
    if not _adopt(instance, trail, pool, tour, meter):
        return
    spread = 0.0
    for position in range(length):
        step = tour.gains[position + 1] - tour.gains[position]
        spread += abs(step - tour.gains[length] / length) / length
        score = instance.score[tour.node[position]]
        spread += abs(score - tour.scores[length + 1] / (length + 1)) / length
    bits = scramble(seed)
    while meter[SPENT] < began + ticks and not spend(meter, 64 * 75):
        temperature = heat * spread * COOLING ** ((meter[SPENT] - began) / ticks)
        for _ in range(64):
            bits = scramble(bits)
            count = _propose(instance, tour, bits)
            if count == 0:
                continue
            luck = -math.log((below(1 << 20, scramble(~bits)) + 1) / (1 << 20))
            needed = tour.gains[length] + tour.scores[length + 1] - temperature * luck
            if _reaches(instance, tour, count, needed):
                _spell(tour, count)
                _adopt(instance, trail, pool, tour, meter)


@inlined
def _propose(instance: Instance, tour: Tour, bits: int) -> int:
    """Draw a move into `tour.pieces`. Returns how many it has, or 0 for no move."""
    length, more_bits = instance.length, scramble(bits + 1)
    anchor, rightwards = below(length + 1, bits), (bits >> 60) & 1
    first = instance.out.first if rightwards else instance.into.first
    heads = instance.out.head if rightwards else instance.into.head
    degree = first[tour.node[anchor] + 1] - first[tour.node[anchor]]
    if degree == 0:
        return 0
    choices = min(degree, 4 << below(5, bits >> 20))
    neighbour = heads[first[tour.node[anchor]] + below(choices, bits >> 40)]
    gap, near, kind = anchor + rightwards, np.int64(tour.place[neighbour]), more_bits & 3
    if near == OUTSIDE:
        near = far = length + 1
        tour.node[near] = neighbour
        tour.scores[near + 1] = tour.scores[near] + instance.score[neighbour]
        low = high = (0, length, anchor + 2 * rightwards - 1, below(length + 1, more_bits >> 2))[
            kind
        ]
    else:
        far = (
            near + below(5, more_bits >> 2) - 2,
            anchor + 1 if near > anchor else anchor - 1,
            length * ((more_bits >> 2) & 1),
            below(length + 1, more_bits >> 2),
        )[kind]
        low, high = min(near, far), max(near, far)
    if low < 0 or high > length or low <= anchor <= high:
        return 0
    if not rightwards:
        near, far = far, near
    if (near > far and instance.directed) or (near == low and (gap == low or gap == high + 1)):
        return 0
    count = _keep(tour, np.int64(0), 0, min(gap, low) - 1)
    count = _keep(tour, count, high + 1, gap - 1)
    tour.pieces[count, 0], tour.pieces[count, 1] = near, far
    count = _keep(tour, count + 1, gap, low - 1)
    return _keep(tour, count, max(gap, high + 1), length)


@inlined
def _keep(tour: Tour, count: int, first: int, last: int) -> int:
    if first > last:
        return count
    tour.pieces[count, 0], tour.pieces[count, 1] = first, last
    return count + 1


@inlined
def _reaches(instance: Instance, tour: Tour, count: int, needed: float) -> bool:
    """Whether the pieces join into a path between the right ends that is worth `needed`.

    Each joint is first taken to be its node's best arc. What that leaves to spare says how far
    down the node's arcs the real one is worth looking for.
    """
    out, pieces, spare = instance.out, tour.pieces, -needed
    if ANYWHERE < instance.start != tour.node[pieces[0, 0]]:
        return False
    if ANYWHERE < instance.end != tour.node[pieces[count - 1, 1]]:
        return False
    for piece in range(count):
        low, high = min(pieces[piece, 0], pieces[piece, 1]), max(pieces[piece, 0], pieces[piece, 1])
        spare += tour.gains[high] - tour.gains[low] + tour.scores[high + 1] - tour.scores[low]
        if piece < count - 1:
            tail = tour.node[pieces[piece, 1]]
            if out.first[tail] == out.first[tail + 1]:
                return False
            spare += out.gain[out.first[tail]]
    for piece in range(count - 1):
        tail, head = tour.node[pieces[piece, 1]], tour.node[pieces[piece + 1, 0]]
        hoped_for = out.gain[out.first[tail]]
        arc = find_arc(out, tail, head, hoped_for - spare)
        if arc < 0:
            return False
        spare -= hoped_for - out.gain[arc]
    return True


@inlined
def _spell(tour: Tour, count: int) -> None:
    position = 0
    for piece in range(count):
        first, last = tour.pieces[piece, 0], tour.pieces[piece, 1]
        for offset in range(abs(last - first) + 1):
            tour.draft[position] = tour.node[first + offset if first < last else first - offset]
            position += 1


@inner
def _adopt(instance: Instance, trail: Trail, pool: Pool, tour: Tour, meter: Longs) -> bool:
    """Make the draft the current path and offer it, if it keeps the quotas."""
    size = instance.length + 1
    laid = lay(instance, trail, tour.draft)
    spend(meter, 20 * laid)
    if laid == size:
        for position in range(size):
            tour.place[tour.node[position]] = OUTSIDE
        for position in range(size):
            node = tour.node[position] = tour.draft[position]
            tour.place[node] = position
            tour.scores[position + 1] = tour.scores[position] + instance.score[node]
            if position > 0:
                gain = instance.out.gain[trail.arc[position]]
                tour.gains[position] = tour.gains[position - 1] + gain
        if tour.gains[size - 1] + tour.scores[size] > pool.cutoff[0]:
            spend(meter, offer(instance, trail, pool))
    pop(instance, trail, 0, laid - 1)
    return laid == size
