"""Each item's heaviest neighbours by weighted co-occurrence, in compiled code.

A row of the items-by-items matrix is summed in an accumulator and cut to its best entries
before the next, as in Gustavson's (1978) sparse product. No block of the matrix is ever held.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.edges import Edges
from recommender.cohesion.sessions import Sessions
from recommender.jit.kernels import (
    Floats,
    IntGrid,
    Ints,
    Longs,
    inlined,
    inner,
    kernel,
    load_kernels,
)
from recommender.jit.selection import select_heaviest

# The columns of `_Accumulator.marks`. The first three hold the latest scan, session and owner that
# counted the item, numbered from 1, so that each counts it once. A scan looks one way from one
# play. The last two count those sessions and owners.
_SCAN, _SESSION, _OWNER, _SUPPORT, _USERS = range(5)


class Plays(NamedTuple):
    """Item `a` is played at `by_item[first[a] : first[a + 1]]`, in the sessions `session[...]`.

    `owners` has one entry per session, from 1. `weights` has one per play, or none if all are 1.
    """

    items: Ints
    offsets: Longs
    owners: Ints
    weights: Floats
    first: Longs
    by_item: Ints
    session: Ints

    @classmethod
    def of(cls, sessions: Sessions, owners: Ints | None, weights: Floats | None) -> "Plays":
        by_item = np.argsort(sessions.items, kind="stable").astype(np.int32)
        return cls(
            np.require(sessions.items, np.int32, ["C", "W"]),
            np.require(sessions.offsets, np.int64, ["C", "W"]),
            np.arange(1, len(sessions) + 1, dtype=np.int32) if owners is None else owners,
            np.zeros(0) if weights is None else weights,
            _offsets(sessions.items, sessions.item_count),
            by_item,
            sessions.session_of_play[by_item],
        )

    def per_item(self) -> Floats:
        """The weight of each item's plays."""
        weights = self.weights if len(self.weights) else None
        return np.bincount(self.items, weights, len(self.first) - 1).astype(np.float64)


class Counting(NamedTuple):
    """A play of a adds `ahead[d - 1]` to (a, b) if the next b comes d places after it.

    It adds `behind[d - 1]` if the last b came d places before it. Both are multiplied by the lesser
    of the two plays' weights. A pair in too few sessions, or of too few users, counts 0.
    """

    ahead: Floats
    behind: Floats
    min_support: int
    min_users: int


class SparseRows(NamedTuple):
    """A CSR matrix: row `a` has `value[e]` at `column[e]`, for `first[a] <= e < first[a + 1]`."""

    first: Longs
    column: Ints
    value: Floats

    @classmethod
    def of(cls, edges: Edges, item_count: int) -> "SparseRows":
        """From edges in order of source."""
        return cls(_offsets(edges.sources, item_count), edges.targets, edges.weights)

    @classmethod
    def empty(cls, item_count: int) -> "SparseRows":
        return cls(np.zeros(item_count + 1, np.int64), np.zeros(0, np.int32), np.zeros(0))


class Weighing(NamedTuple):
    """With counts C and Q = `steps`, the weight from a to b is

    by_source[a] * by_target[b] * (C[a, b] + borrowing[a] * sum(C[a]) * (Q @ Q)[a, b]).

    `by_target` may be empty if it would be all 1.
    """

    by_source: Floats
    by_target: Floats
    borrowing: Floats
    steps: SparseRows
    min_weight: float

    @classmethod
    def scaling(cls, count: int, by_target: Floats) -> "Weighing":
        return cls(np.ones(count), by_target, np.zeros(count), SparseRows.empty(count), 0.0)


class _Accumulator(NamedTuple):
    """Each item that the current row has met has a slot in `items`, `weight` and `marks`.

    `slot_of` gives an item's slot, or -1. It is the only array that is indexed by item, so the
    others stay compact and fit the CPU's cache.
    """

    slot_of: Ints
    items: Ints
    weight: Floats
    marks: IntGrid
    best: Ints

    @classmethod
    def empty(cls, count: int) -> "_Accumulator":
        items, best = np.empty(count, np.int32), np.empty(count, np.int32)
        marks = np.empty((count, 5), np.int32)
        return cls(np.full(count, -1, np.int32), items, np.empty(count), marks, best)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """A model that keeps each item's `most` heaviest edges. Ties go to the lower target."""

    plays: Plays
    counting: Counting
    weighing: Weighing
    most: int
    entries: NDArray[np.int64]

    @classmethod
    def of(cls, plays: Plays, counting: Counting, weighing: Weighing, most: int) -> "Neighbours":
        count, reach = len(plays.first) - 1, len(counting.ahead) + len(counting.behind)
        sizes = np.diff(plays.offsets)
        entries = np.bincount(plays.items, np.minimum(sizes, reach).repeat(sizes), count)
        steps = np.diff(weighing.steps.first)
        entries = entries.astype(np.int64) + steps * steps.max(initial=0)
        return cls(plays, counting, weighing, min(most, count), entries)

    def entries_per_item(self) -> NDArray[np.int64]:
        return self.entries

    def __call__(self, block: range) -> Edges:
        load_kernels()
        row = _Accumulator.empty(len(self.entries))
        room = int(np.minimum(self.entries[block.start : block.stop], self.most).sum())
        found = Edges.blank(room)
        size = _find(
            self.plays, self.counting, self.weighing, self.most, block.start, block.stop, row, found
        )
        return found.take(np.arange(size))


def _offsets(numbers: NDArray[np.int32], count: int) -> Longs:
    return np.concatenate([[0], np.cumsum(np.bincount(numbers, minlength=count))])


@kernel
def _find(
    plays: Plays,
    counting: Counting,
    weighing: Weighing,
    most: int,
    start: int,
    stop: int,
    row: _Accumulator,
    found: Edges,
) -> int:
    size = 0
    for item in range(start, stop):
        counted = _count(plays, counting, item, row)
        total = 0.0
        for slot in range(counted):
            is_attested = row.marks[slot, _SUPPORT] >= counting.min_support
            if not is_attested or row.marks[slot, _USERS] < counting.min_users:
                row.weight[slot] = 0
            total += row.weight[slot]
        met = _borrow(weighing.steps, weighing.borrowing[item] * total, item, row, counted)
        for slot in range(met):
            row.slot_of[row.items[slot]] = -1
            by_target = weighing.by_target[row.items[slot]] if len(weighing.by_target) else 1.0
            row.weight[slot] *= weighing.by_source[item] * by_target
        for slot in row.best[: select_heaviest(row.weight, row.items, met, most, row.best)]:
            if row.weight[slot] > 0 and row.weight[slot] >= weighing.min_weight:
                found.sources[size], found.targets[size] = item, row.items[slot]
                found.weights[size] = row.weight[slot]
                found.supports[size] = row.marks[slot, _SUPPORT] if slot < counted else 0
                size += 1
    return size


@inner
def _count(plays: Plays, counting: Counting, item: int, row: _Accumulator) -> int:
    met, scan, marks, is_weighted = 0, 0, row.marks, len(plays.weights) > 0
    for entry in range(plays.first[item], plays.first[item + 1]):
        play, session = plays.by_item[entry], plays.session[entry]
        owner = plays.owners[session]
        for step in (1, -1):
            scan += 1
            lags = counting.ahead if step > 0 else counting.behind
            room = (
                plays.offsets[session + 1] - play - 1 if step > 0 else play - plays.offsets[session]
            )
            for lag in range(min(room, len(lags))):
                near = play + step * (lag + 1)
                other = plays.items[near]
                slot = row.slot_of[other]
                if other == item or (slot >= 0 and marks[slot, _SCAN] == scan):
                    continue
                if slot < 0:
                    slot, met = met, _meet(row, other, met)
                    for column in range(5):
                        marks[slot, column] = 0
                weight = min(plays.weights[play], plays.weights[near]) if is_weighted else 1.0
                row.weight[slot] += lags[lag] * weight
                marks[slot, _SUPPORT] += marks[slot, _SESSION] != session + 1
                marks[slot, _USERS] += marks[slot, _OWNER] != owner
                marks[slot, _SCAN], marks[slot, _SESSION] = scan, session + 1
                marks[slot, _OWNER] = owner
    return met


@inner
def _borrow(steps: SparseRows, amount: float, item: int, row: _Accumulator, met: int) -> int:
    for first in range(steps.first[item], steps.first[item + 1]):
        between, share = steps.column[first], amount * steps.value[first]
        for second in range(steps.first[between], steps.first[between + 1]):
            other = steps.column[second]
            if other != item:
                if row.slot_of[other] < 0:
                    met = _meet(row, other, met)
                row.weight[row.slot_of[other]] += share * steps.value[second]
    return met


@inlined
def _meet(row: _Accumulator, item: int, met: int) -> int:
    row.slot_of[item], row.items[met], row.weight[met] = met, item, 0.0
    return met + 1
