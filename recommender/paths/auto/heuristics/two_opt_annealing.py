"""Simulated annealing for sums, over 2-opt, Or-opt, node exchange and shift moves.

Every move takes a segment out of the path and inserts a piece next to one of the piece's
neighbours. The piece is that segment reversed in place (2-opt) or moved (Or-opt), or a node from
outside (an exchange, or a shift if an end is given up). Prefix sums price a move in constant time,
and a loss d is accepted with probability exp(-d / temperature).

Where scores depend on positions, the sums only bound a path. A move that passes is then priced in
full.
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Floats, Ints, LongGrid, Longs, inlined, inner, kernel
from recommender.paths.auto.model.adjacency import find_arc
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.partial_path import PartialPath, pop, push_all
from recommender.paths.auto.model.pool import Pool, offer
from recommender.paths.auto.model.step import is_positional, node_gain
from recommender.paths.auto.runtime.random_numbers import splitmix, uniform_below
from recommender.paths.auto.runtime.work_units import CALL_WORK, SPENT, charge, spend

OUTSIDE = -1

COOLING = 0.1  # The last temperature, as a share of the first.
MOVES_PER_BATCH = 64


class Current(NamedTuple):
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

    @classmethod
    def blank(cls, size: int, node_count: int) -> "Current":
        return cls(
            node=np.zeros(size + 1, np.int32),
            place=np.full(node_count, OUTSIDE, np.int32),
            gains=np.zeros(size + 1),
            scores=np.zeros(size + 2),
            pieces=np.zeros((4, 2), np.int64),
            draft=np.zeros(size, np.int32),
        )


@inlined
def propose(instance: Instance, current: Current, bits: int) -> int:
    """Draw a move that brings a neighbour next to some `pivot`. Returns how many pieces it has."""
    length = instance.length
    pivot, on_right = uniform_below(length + 1, bits), (bits >> 60) & 1
    first = instance.out.first if on_right else instance.into.first
    heads = instance.out.head if on_right else instance.into.head
    degree = first[current.node[pivot] + 1] - first[current.node[pivot]]
    if degree == 0:
        return 0
    choices = min(degree, 4 << uniform_below(5, bits >> 20))  # The best 4, 8, ... or 64 arcs.
    neighbour = heads[first[current.node[pivot]] + uniform_below(choices, bits >> 40)]

    # The piece runs from `near` the anchor to `far` from it. The stretch `low .. high` goes.
    more_bits = splitmix(bits + 1)
    kind, anywhere = more_bits & 3, uniform_below(length + 1, more_bits >> 2)
    near, gap = current.place[neighbour], pivot + on_right
    if near == OUTSIDE:
        near = far = length + 1
        current.node[near] = neighbour
        current.scores[near + 1] = current.scores[near] + instance.score[neighbour]
        low = high = (0, length, pivot + 2 * on_right - 1, anywhere)[kind]
    else:
        nearby, an_end = near + anywhere % 5 - 2, length * (anywhere & 1)
        beside_pivot = pivot + 1 if near > pivot else pivot - 1
        far = (nearby, beside_pivot, an_end, anywhere)[kind]
        low, high = min(near, far), max(near, far)
    if low < 0 or high > length or low <= pivot <= high:
        return 0
    begin, end = (near, far) if on_right else (far, near)
    changes_nothing = begin == low and (gap == low or gap == high + 1)
    if changes_nothing or (begin > end and instance.directed):
        return 0

    count = _keep(current, 0, 0, min(gap, low) - 1)
    count = _keep(current, count, high + 1, gap - 1)
    current.pieces[count, 0], current.pieces[count, 1] = begin, end
    count = _keep(current, count + 1, gap, low - 1)
    return _keep(current, count, max(gap, high + 1), length)


@inlined
def _keep(current: Current, count: int, first: int, last: int) -> int:
    if first > last:
        return count
    current.pieces[count, 0], current.pieces[count, 1] = first, last
    return count + 1


@inlined
def surplus(instance: Instance, current: Current, count: int, needed: float) -> float:
    """How much more than `needed` the pieces are worth. IMPOSSIBLE if that is less, or if they do
    not join into a path between the right ends.

    Each joint is first taken to be its node's best arc. What that leaves to spare says how far
    down the node's arcs the real one is worth looking for.
    """
    out, pieces, spare = instance.out, current.pieces, -needed
    if ANYWHERE < instance.start != current.node[pieces[0, 0]]:
        return IMPOSSIBLE
    if ANYWHERE < instance.end != current.node[pieces[count - 1, 1]]:
        return IMPOSSIBLE
    for piece in range(count):
        low, high = min(pieces[piece, 0], pieces[piece, 1]), max(pieces[piece, 0], pieces[piece, 1])
        spare += (
            current.gains[high]
            - current.gains[low]
            + current.scores[high + 1]
            - current.scores[low]
        )
        if piece < count - 1:
            tail = current.node[pieces[piece, 1]]
            if out.first[tail] == out.first[tail + 1]:
                return IMPOSSIBLE
            spare += out.gain[out.first[tail]]
    for piece in range(count - 1):
        tail, head = current.node[pieces[piece, 1]], current.node[pieces[piece + 1, 0]]
        optimistic = out.gain[out.first[tail]]
        arc = find_arc(out, tail, head, optimistic - spare)
        if arc < 0:
            return IMPOSSIBLE
        spare -= optimistic - out.gain[arc]
    return max(spare, 0.0)


@inlined
def overestimate(instance: Instance, nodes: Ints) -> float:
    """By how much the sum of the nodes' `score` exceeds what they gain at their positions."""
    excess = 0.0
    for position in range(len(nodes) if is_positional(instance) else 0):
        excess += instance.score[nodes[position]] - node_gain(instance, position, nodes[position])
    return excess


@inlined
def write_draft(current: Current, count: int) -> None:
    """Write the pieces out as `current.draft`."""
    position = 0
    for piece in range(count):
        first, last = current.pieces[piece, 0], current.pieces[piece, 1]
        for offset in range(abs(last - first) + 1):
            current.draft[position] = current.node[
                first + offset if first < last else first - offset
            ]
            position += 1


def anneal(
    instance: Instance,
    path: Ints,
    pool: Pool,
    counter: Longs,
    work: int,
    relative_temperature: float,
    seed: int,
) -> None:
    """Start from `path`, at `relative_temperature` times the mean deviation of its steps."""
    current = Current.blank(instance.length + 1, instance.node_count)._replace(draft=path.copy())
    run_annealing(
        instance, PartialPath.on(instance), pool, current, counter, work, relative_temperature, seed
    )
    charge(counter, CALL_WORK)


@kernel
def run_annealing(
    instance: Instance,
    partial: PartialPath,
    pool: Pool,
    current: Current,
    counter: Longs,
    work: int,
    relative_temperature: float,
    seed: int,
) -> None:
    length, began = instance.length, counter[SPENT]
    if not _accept(instance, partial, pool, current, counter):
        return
    spread = 0.0
    for position in range(length):
        step = current.gains[position + 1] - current.gains[position]
        spread += abs(step - current.gains[length] / length) / length
        score = instance.score[current.node[position]]
        spread += abs(score - current.scores[length + 1] / (length + 1)) / length
    bits, excess = splitmix(seed), overestimate(instance, current.draft)
    while counter[SPENT] < began + work and not spend(counter, 100 * MOVES_PER_BATCH):
        temperature = relative_temperature * spread * COOLING ** ((counter[SPENT] - began) / work)
        for _ in range(MOVES_PER_BATCH):
            bits = splitmix(bits)
            count = propose(instance, current, bits)
            if count == 0:
                continue
            tolerance = -math.log((uniform_below(1 << 20, splitmix(~bits)) + 1) / (1 << 20))
            needed = current.gains[length] + current.scores[length + 1] - temperature * tolerance
            spare = surplus(instance, current, count, needed - excess)
            if spare == IMPOSSIBLE:
                continue
            write_draft(current, count)
            new_excess = overestimate(instance, current.draft)
            spend(counter, 4 * length * is_positional(instance))
            if spare >= new_excess and _accept(instance, partial, pool, current, counter):
                excess = new_excess


@inner
def _accept(
    instance: Instance, partial: PartialPath, pool: Pool, current: Current, counter: Longs
) -> bool:
    """Make the draft the current path and offer it, if it is feasible."""
    size = instance.length + 1
    pushed = push_all(instance, partial, current.draft)
    spend(counter, 20 * pushed)
    if pushed == size:
        for position in range(size):
            current.place[current.node[position]] = OUTSIDE
        for position in range(size):
            node = current.node[position] = current.draft[position]
            current.place[node] = position
            current.scores[position + 1] = current.scores[position] + instance.score[node]
            if position > 0:
                gain = instance.out.gain[partial.arc[position]]
                current.gains[position] = current.gains[position - 1] + gain
        if current.gains[size - 1] + current.scores[size] > pool.cutoff[0]:
            spend(counter, offer(instance, partial, pool))
    pop(instance, partial, 0, pushed - 1)
    return pushed == size
