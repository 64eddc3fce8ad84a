"""The moves of local search, priced without walking the path.

Every move takes a stretch out of the path and puts a piece into some gap, next to one of the
piece's neighbours. The piece is that stretch, either way round (so it moves or reverses), or a
node from outside (so a node is swapped, or the path slides along by giving up an end).
"""

from typing import NamedTuple

from recommender.jit.kernels import Floats, Ints, LongGrid, inlined
from recommender.paths.auto.adjacency import find_arc
from recommender.paths.auto.chance import below, scramble
from recommender.paths.auto.instance import ANYWHERE, Instance

OUTSIDE = -1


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


@inlined
def propose(instance: Instance, tour: Tour, bits: int) -> int:
    """Draw a move that brings a neighbour next to some `anchor`. Returns how many pieces it has."""
    length = instance.length
    anchor, on_right = below(length + 1, bits), (bits >> 60) & 1
    first = instance.out.first if on_right else instance.into.first
    heads = instance.out.head if on_right else instance.into.head
    degree = first[tour.node[anchor] + 1] - first[tour.node[anchor]]
    if degree == 0:
        return 0
    choices = min(degree, 4 << below(5, bits >> 20))  # The best 4, 8, ... or 64 arcs.
    neighbour = heads[first[tour.node[anchor]] + below(choices, bits >> 40)]

    # The piece runs from `near` the anchor to `far` from it. The stretch `low .. high` goes.
    more_bits = scramble(bits + 1)
    kind, anywhere = more_bits & 3, below(length + 1, more_bits >> 2)
    near, gap = tour.place[neighbour], anchor + on_right
    if near == OUTSIDE:
        near = far = length + 1
        tour.node[near] = neighbour
        tour.scores[near + 1] = tour.scores[near] + instance.score[neighbour]
        low = high = (0, length, anchor + 2 * on_right - 1, anywhere)[kind]
    else:
        nearby, an_end = near + anywhere % 5 - 2, length * (anywhere & 1)
        beside_anchor = anchor + 1 if near > anchor else anchor - 1
        far = (nearby, beside_anchor, an_end, anywhere)[kind]
        low, high = min(near, far), max(near, far)
    if low < 0 or high > length or low <= anchor <= high:
        return 0
    begin, end = (near, far) if on_right else (far, near)
    changes_nothing = begin == low and (gap == low or gap == high + 1)
    if changes_nothing or (begin > end and instance.directed):
        return 0

    count = _keep(tour, 0, 0, min(gap, low) - 1)
    count = _keep(tour, count, high + 1, gap - 1)
    tour.pieces[count, 0], tour.pieces[count, 1] = begin, end
    count = _keep(tour, count + 1, gap, low - 1)
    return _keep(tour, count, max(gap, high + 1), length)


@inlined
def _keep(tour: Tour, count: int, first: int, last: int) -> int:
    if first > last:
        return count
    tour.pieces[count, 0], tour.pieces[count, 1] = first, last
    return count + 1


@inlined
def reaches(instance: Instance, tour: Tour, count: int, needed: float) -> bool:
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
def spell(tour: Tour, count: int) -> None:
    """Write the pieces out as `tour.draft`."""
    position = 0
    for piece in range(count):
        first, last = tour.pieces[piece, 0], tour.pieces[piece, 1]
        for offset in range(abs(last - first) + 1):
            tour.draft[position] = tour.node[first + offset if first < last else first - offset]
            position += 1
