"""The items closest to each profile of a batch, which are the candidates for its lists."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, Floats, Ints, inner, kernel, load_kernels
from recommender.jit.selection import select_heaviest, sort_heaviest_first
from recommender.lists.personalised.profile import Profiles, Taste
from recommender.paths.auto.batch.queries import NodeLists, entries_of
from recommender.paths.auto.model.adjacency import Adjacency

UNSEEN, EXCLUDED = -1, -2


class _Accumulator(NamedTuple):
    """Each item that the liked ones lead to has a slot in `item` and `affinity`."""

    slot_of: Ints
    item: Ints
    affinity: Floats
    key: Floats
    heap: Ints
    chosen: Ints


class Closeness:
    """Holds scratch space as large as the catalogue, so each thread needs its own."""

    def __init__(self, arcs: Adjacency, allowed: Flags | None, taste: Taste) -> None:
        load_kernels()
        count = len(arcs.first) - 1
        self._arcs, self._taste = arcs, taste
        self._allowed = np.ones(count, np.bool_) if allowed is None else allowed
        self._recency = taste.decay ** np.arange(min(taste.memory, count), dtype=np.float64)
        item, heap, chosen = np.empty((3, count), np.int32)
        affinity, key = np.empty((2, count))
        self._row = _Accumulator(
            np.full(count, UNSEEN, np.int32), item, affinity, key, heap, chosen
        )

    def closest(self, profiles: Profiles) -> tuple[NodeLists, Floats]:
        """Each profile's candidates, closest first, and their closeness. Ties go to the lower."""
        taste, count = self._taste, len(profiles.start)
        room = count * min(taste.new + taste.known, len(self._allowed))
        near = NodeLists(np.zeros(count + 1, np.int64), np.empty(room, np.int32))
        closeness = np.empty(room)
        _closest(
            self._arcs,
            self._allowed,
            _Batch(profiles.liked, profiles.known, profiles.excluded),
            _Wishes(self._recency, taste.new, taste.known, taste.is_scaled),
            self._row,
            near,
            closeness,
        )
        return near._replace(node=near.node[: near.first[-1]]), closeness[: near.first[-1]]


class _Batch(NamedTuple):
    liked: NodeLists
    known: NodeLists
    excluded: NodeLists


class _Wishes(NamedTuple):
    recency: Floats
    new: int
    known: int
    is_scaled: bool


@kernel
def _closest(
    arcs: Adjacency,
    allowed: Flags,
    batch: _Batch,
    wishes: _Wishes,
    row: _Accumulator,
    near: NodeLists,
    closeness: Floats,
) -> None:
    for profile in range(len(near.first) - 1):
        liked = batch.liked.node[entries_of(batch.liked, profile)][: len(wishes.recency)]
        excluded = batch.excluded.node[entries_of(batch.excluded, profile)]
        for item in excluded:
            row.slot_of[item] = EXCLUDED
        met = _accumulate(arcs, allowed, liked, wishes.recency, row)
        size = _choose(batch.known.node[entries_of(batch.known, profile)], wishes, row, met)
        for item in excluded:
            row.slot_of[item] = UNSEEN
        for item in row.item[:met]:
            row.slot_of[item] = UNSEEN

        scale, first = 1.0, near.first[profile]
        if wishes.is_scaled and size and row.affinity[row.chosen[0]] > 0:
            scale = _mean_best_edge(arcs, liked) / row.affinity[row.chosen[0]]
        for place in range(size):
            near.node[first + place] = row.item[row.chosen[place]]
            closeness[first + place] = row.affinity[row.chosen[place]] * scale
        near.first[profile + 1] = first + size


@inner
def _accumulate(
    arcs: Adjacency, allowed: Flags, liked: Ints, recency: Floats, row: _Accumulator
) -> int:
    met = 0
    for age in range(len(liked)):
        for arc in range(arcs.first[liked[age]], arcs.first[liked[age] + 1]):
            item = arcs.head[arc]
            if row.slot_of[item] == UNSEEN and allowed[item]:
                row.slot_of[item], row.item[met], row.affinity[met] = met, item, 0.0
                met += 1
            if row.slot_of[item] >= 0:
                row.affinity[row.slot_of[item]] += recency[age] * arcs.gain[arc]
    return met


@inner
def _choose(known: Ints, wishes: _Wishes, row: _Accumulator, met: int) -> int:
    """Put the closest new and known slots in `row.chosen`. A key of -1 is of the other kind."""
    size = 0
    for wants_known in range(1 + (wishes.known > 0)):
        for slot in range(met):
            row.key[slot] = -1.0 if wants_known else row.affinity[slot]
        for item in known:
            slot = row.slot_of[item]
            if slot >= 0:
                row.key[slot] = row.affinity[slot] if wants_known else -1.0
        most = wishes.known if wants_known else wishes.new
        for slot in row.heap[: select_heaviest(row.key, row.item, met, most, row.heap)]:
            if row.key[slot] >= 0:
                row.chosen[size] = slot
                size += 1
    sort_heaviest_first(row.affinity, row.item, row.chosen, size)
    return size


@inner
def _mean_best_edge(arcs: Adjacency, items: Ints) -> float:
    total, count = 0.0, 0
    for item in items:
        if arcs.first[item] < arcs.first[item + 1]:
            total += arcs.gain[arcs.first[item]]
            count += 1
    return total / count
