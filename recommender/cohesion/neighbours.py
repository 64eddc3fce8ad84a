"""Each item's heaviest neighbours by weighted co-occurrence, in compiled code.

A row of the items-by-items matrix is summed in a dense accumulator and cut to its best entries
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

# The accumulator's columns. The first three hold the latest of each that has met the item, from 1.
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

    Likewise `behind`, for the last b before it. That is times the lesser of the plays' weights.
    A pair in too few sessions, or of too few users, counts for nothing.
    """

    ahead: Floats
    behind: Floats
    min_support: int
    min_users: int


class Rows(NamedTuple):
    """A sparse matrix: row `a` has `value[e]` at `column[e]`, for `e` from `first[a]`."""

    first: Longs
    column: Ints
    value: Floats

    @classmethod
    def of(cls, edges: Edges, item_count: int) -> "Rows":
        """From edges in order of source."""
        return cls(_offsets(edges.sources, item_count), edges.targets, edges.weights)

    @classmethod
    def empty(cls, item_count: int) -> "Rows":
        return cls(np.zeros(item_count + 1, np.int64), np.zeros(0, np.int32), np.zeros(0))


class Weighing(NamedTuple):
    """With counts C and Q = `steps`, the weight from a to b is

    by_source[a] * by_target[b] * (C[a, b] + borrowing[a] * sum(C[a]) * (Q @ Q)[a, b]).
    """

    by_source: Floats
    by_target: Floats
    borrowing: Floats
    steps: Rows
    min_weight: float

    @classmethod
    def scaling(cls, by_source: Floats, by_target: Floats) -> "Weighing":
        count = len(by_source)
        return cls(by_source, by_target, np.zeros(count), Rows.empty(count), 0.0)


class _Accumulator(NamedTuple):
    """All zero between rows. `touched` lists the items that the current row has met."""

    weight: Floats
    marks: IntGrid
    touched: Ints


class _Found(NamedTuple):
    sources: Ints
    targets: Ints
    weights: Floats
    supports: Ints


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
        count = len(self.entries)
        row = _Accumulator(np.zeros(count), np.zeros((count, 5), np.int32), np.empty(count, "i4"))
        room = int(np.minimum(self.entries[block.start : block.stop], self.most).sum())
        found = _Found(*(np.empty(room, kind) for kind in ("i4", "i4", "f8", "i4")))
        size = _find(
            self.plays, self.counting, self.weighing, self.most, block.start, block.stop, row, found
        )
        return Edges(*found).take(np.arange(size))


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
    found: _Found,
) -> int:
    size = 0
    for item in range(start, stop):
        met = _count(plays, counting, item, row)
        total = 0.0
        for other in row.touched[:met]:
            is_attested = row.marks[other, _SUPPORT] >= counting.min_support
            if not is_attested or row.marks[other, _USERS] < counting.min_users:
                row.weight[other] = 0
            total += row.weight[other]
        met = _borrow(weighing.steps, weighing.borrowing[item] * total, item, row, met)
        for other in row.touched[:met]:
            row.weight[other] *= weighing.by_source[item] * weighing.by_target[other]
        _select(row.weight, row.touched[:met], most)
        for other in row.touched[: min(met, most)]:
            if row.weight[other] > 0 and row.weight[other] >= weighing.min_weight:
                found.sources[size], found.targets[size] = item, other
                found.weights[size] = row.weight[other]
                found.supports[size] = row.marks[other, _SUPPORT]
                size += 1
        for other in row.touched[:met]:
            row.weight[other] = 0
            for column in range(5):
                row.marks[other, column] = 0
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
                if other == item or marks[other, _SCAN] == scan:
                    continue
                if marks[other, _SCAN] == 0:
                    row.touched[met] = other
                    met += 1
                weight = min(plays.weights[play], plays.weights[near]) if is_weighted else 1.0
                row.weight[other] += lags[lag] * weight
                marks[other, _SUPPORT] += marks[other, _SESSION] != session + 1
                marks[other, _USERS] += marks[other, _OWNER] != owner
                marks[other, _SCAN], marks[other, _SESSION] = scan, session + 1
                marks[other, _OWNER] = owner
    return met


@inner
def _borrow(steps: Rows, amount: float, item: int, row: _Accumulator, met: int) -> int:
    for first in range(steps.first[item], steps.first[item + 1]):
        between, share = steps.column[first], amount * steps.value[first]
        for second in range(steps.first[between], steps.first[between + 1]):
            other = steps.column[second]
            if other != item:
                if row.marks[other, _SCAN] == 0:
                    row.marks[other, _SCAN], row.touched[met] = -1, other
                    met += 1
                row.weight[other] += share * steps.value[second]
    return met


@inner
def _select(weight: Floats, items: Ints, most: int) -> None:
    """Move the `most` heaviest to the front, where they form a heap with the lightest on top."""
    if len(items) <= most:
        return
    for place in range(most // 2 - 1, -1, -1):
        _sift_down(weight, items, place, most)
    for place in range(most, len(items)):
        if _is_lighter(weight, items[0], items[place]):
            items[0], items[place] = items[place], items[0]
            _sift_down(weight, items, 0, most)


@inlined
def _sift_down(weight: Floats, heap: Ints, place: int, size: int) -> None:
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _is_lighter(weight, heap[child + 1], heap[child]):
            child += 1
        if not _is_lighter(weight, heap[child], heap[place]):
            break
        heap[place], heap[child] = heap[child], heap[place]
        place = child


@inlined
def _is_lighter(weight: Floats, first: int, second: int) -> bool:
    return bool(
        weight[first] < weight[second] or (weight[first] == weight[second] and first > second)
    )
