"""An orienteering problem in numbers, and what makes a trip feasible.

Each day has a route from START to END. Every other node is a visit, which a trip has at most once.
A trip's score is the sum of its visits' scores and of its steps' cohesion. The ends score nothing.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.jit.kernels import FloatGrid, Floats, IntGrid, Ints, Longs, inlined, kernel

START, END, FIRST_VISIT = 0, 1, 2
SIGHT = -1  # in place of the number of a break
NEVER = np.inf
# Times of 0.1 and 0.2 fit a limit of 0.3, though their floating-point sum is a hair above it.
TOLERANCE = 1e-11


class Windows(NamedTuple):
    """When visits may begin: from `opens[i]` to `closes[i]`, in minutes from the day's start.

    Node v's windows on day d are those from `first[d * nodes + v]` to the next entry, in order.
    """

    first: Longs
    opens: Floats
    closes: Floats

    @classmethod
    def of(cls, slots: NDArray[np.integer], opens: Floats, closes: Floats, count: int) -> Self:
        """From windows in any order, each with its slot: d * nodes + v. A slot's are disjoint."""
        kept = np.flatnonzero(opens <= closes)
        kept = kept[np.lexsort((opens[kept], slots[kept]))]
        return cls(slots[kept].searchsorted(np.arange(count + 1)), opens[kept], closes[kept])


class Totals(NamedTuple):
    """Sums over a trip's visits, each between its `least` and its `most`.

    Node v adds `amount[i]` to the sum `row[i]`, for i from `first[v]` to the next entry. A sum that
    has a finite `most` has no negative amount. They state caps, budgets, required visits and more.
    """

    first: Longs
    row: Ints
    amount: Floats
    least: Floats
    most: Floats

    @classmethod
    def of(cls, amounts: sparse.csr_array[np.float64], least: Floats, most: Floats) -> Self:
        """`amounts` is sums by nodes."""
        by_node = amounts.tocsc()
        by_node.eliminate_zeros()
        first, row = by_node.indptr.astype(np.int64), by_node.indices.astype(np.int32)
        return cls(first, row, by_node.data, least, most)

    @property
    def amounts(self) -> sparse.csr_array[np.float64]:
        shape = len(self.first) - 1, len(self.least)
        return sparse.csr_array(sparse.csr_array((self.amount, self.row, self.first), shape).T)


class Orienteering(NamedTuple):
    """`travel[a, b]` is in minutes, and NEVER where there is no such step.

    It need not be symmetric, nor obey the triangle inequality. END's window limits each day.

    Each day has one visit whose `kind` is b, for each break b. Their windows must allow them in
    that order only. Within a day, at least `apart[a, b]` other visits lie between a and b.
    """

    days: int
    travel: FloatGrid
    stay: Floats
    score: Floats
    cohesion: FloatGrid
    windows: Windows
    kind: Ints
    breaks: int
    totals: Totals
    apart: IntGrid
    widest_gap: int

    @classmethod
    def of(cls, *, apart: IntGrid, **fields: Any) -> Self:
        """With no sums yet."""
        totals = Totals.of(sparse.csr_array((0, len(apart))), np.zeros(0), np.zeros(0))
        return cls(**fields, totals=totals, apart=apart, widest_gap=int(apart.max()))

    @property
    def node_count(self) -> int:
        return len(self.stay)

    @property
    def minutes(self) -> float:
        """Of the longest day."""
        return float(self.last_starts[:, END].max(initial=0))

    @property
    def first_starts(self) -> FloatGrid:
        """By day and node. NEVER where it has no window."""
        first, opens, _ = self.windows
        starts = np.where(np.diff(first) > 0, np.append(opens, 0)[first[:-1]], NEVER)
        return starts.reshape(self.days, -1)

    @property
    def last_starts(self) -> FloatGrid:
        first, _, closes = self.windows
        starts = np.where(np.diff(first) > 0, np.append(closes, 0)[first[1:] - 1], -NEVER)
        return starts.reshape(self.days, -1)

    @property
    def gain(self) -> FloatGrid:
        """What each step adds to the score."""
        return self.cohesion + self.score

    def starts_along(self, day: int, route: Sequence[int]) -> list[float]:
        """The earliest time at which each node of a feasible route can begin."""
        (first, opens, closes), starts = self.windows, [0.0]
        for last, node in pairwise(route):
            slot = day * self.node_count + node
            arrival = starts[-1] + (self.stay[last] + self.travel[last, node])
            window = first[slot] + closes[first[slot] : first[slot + 1]].searchsorted(arrival)
            starts.append(float(max(arrival, opens[window])))
        return starts


class Routes(NamedTuple):
    """Day d goes through `node[d, : size[d]]`, from START to END."""

    node: IntGrid
    size: Ints

    @classmethod
    def of(cls, problem: Orienteering, visits: Sequence[Sequence[int]] = ()) -> Self:
        """From the visits of the first so many days. The others have none."""
        node = np.zeros((problem.days, problem.node_count), np.int32)
        routes = cls(node, np.full(problem.days, 2, np.int32))
        node[:, 1] = END
        for day, own in enumerate(visits):
            node[day, : len(own) + 2], routes.size[day] = [START, *own, END], len(own) + 2
        return routes

    @property
    def visits(self) -> list[list[int]]:
        return [own[1 : size - 1].tolist() for own, size in zip(*self, strict=True)]


@inlined
def earliest_start(windows: Windows, slot: int, arrival: float) -> float:
    for index in range(windows.first[slot], windows.first[slot + 1]):
        if arrival <= windows.closes[index]:
            return float(max(arrival, windows.opens[index]))
    return NEVER


@inlined
def latest_start(windows: Windows, slot: int, limit: float) -> float:
    for index in range(windows.first[slot + 1] - 1, windows.first[slot] - 1, -1):
        if limit >= windows.opens[index]:
            return float(min(limit, windows.closes[index]))
    return -NEVER


@inlined
def is_spaced(problem: Orienteering, route: Ints, place: int, node: int) -> bool:
    """Whether `node` at this place keeps its distance from the visits before it."""
    for back in range(1, min(problem.widest_gap, place - 1) + 1):
        if problem.apart[node, route[place - back]] >= back:
            return False
    return True


@inlined
def has_room(totals: Totals, used: Floats, node: int) -> bool:
    for index in range(totals.first[node], totals.first[node + 1]):
        if used[totals.row[index]] + totals.amount[index] > totals.most[totals.row[index]]:
            return False
    return True


@inlined
def count_in(totals: Totals, used: Floats, node: int, times: float) -> None:
    for index in range(totals.first[node], totals.first[node + 1]):
        used[totals.row[index]] += times * totals.amount[index]


@kernel
def score_of(problem: Orienteering, routes: Routes, used: Floats) -> float:
    """Minus infinity unless the trip, which has no visit twice, is feasible. `used` is scratch."""
    score, totals = 0.0, problem.totals
    for row in range(len(used)):
        used[row] = 0.0
    for day in range(problem.days):
        route, clock, breaks = routes.node[day], 0.0, 0
        for place in range(1, routes.size[day]):
            last, node = route[place - 1], route[place]
            clock += problem.stay[last] + problem.travel[last, node]
            clock = earliest_start(problem.windows, day * len(problem.stay) + node, clock)
            if clock == NEVER or not is_spaced(problem, route, place, node):
                return -np.inf
            if problem.kind[node] != SIGHT:
                if problem.kind[node] != breaks:
                    return -np.inf
                breaks += 1
            count_in(totals, used, node, 1.0)
            score += problem.cohesion[last, node] + problem.score[node]
        if breaks < problem.breaks:
            return -np.inf
    for row in range(len(used)):
        if not totals.least[row] <= used[row] <= totals.most[row]:
            return -np.inf
    return score
