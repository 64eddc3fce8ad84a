"""The items closest to each profile of a batch, which are the candidates for its lists."""

import threading
from typing import Any, NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, Floats, Ints, inner, kernel, load_kernels, unsigned
from recommender.jit.selection import select_heaviest, sort_heaviest_first
from recommender.lists.profiles import Profiles, Taste
from recommender.lists.scoring.scorer import Candidates
from recommender.paths.auto.batch.queries import entries_of
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.node_lists import NodeLists

UNSEEN, DISCARDED = -1, 0


class _Affinities(NamedTuple):
    """Each item that the liked ones lead to has a slot in `item` and `affinity`.

    All that may not be listed share the slot DISCARDED, which spares the inner loop a branch.
    """

    slot_of: Ints
    item: Ints
    affinity: Floats
    key: Floats
    tie: Ints
    heap: Ints
    chosen: Ints

    @classmethod
    def empty(cls, allowed: Flags) -> "_Affinities":
        slot_of = np.where(allowed, np.int32(UNSEEN), np.int32(DISCARDED))
        item, tie, heap, chosen = np.zeros((4, len(allowed) + 2), np.int32)
        affinity, key = np.zeros((2, len(allowed) + 2))
        return cls(slot_of, item, affinity, key, tie, heap, chosen)


class Closeness:
    """Scores an item by its closeness times `weight`. Ties go to the lower item.

    Each thread gets scratch space as large as the catalogue.
    """

    joins_candidates = False

    def __init__(self, allowed: Flags, taste: Taste, weight: float) -> None:
        self._allowed, self._taste, self._weight = allowed, taste, weight
        self._recency = taste.decay ** np.arange(min(taste.memory, len(allowed)), dtype=np.float64)
        self._local = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._allowed, self._taste, self._weight)

    def candidates(self, profiles: Profiles, arcs: Adjacency) -> Candidates:
        taste, count = self._taste, len(profiles.start)
        room = count * min(taste.new + taste.known, len(self._allowed))
        near = NodeLists(np.zeros(count + 1, np.int64), np.empty(room, np.int32))
        closeness = np.empty(room)
        if not hasattr(self._local, "row"):
            load_kernels()
            self._local.row = _Affinities.empty(self._allowed)
        _closest(
            arcs,
            self._allowed,
            _Batch(profiles.liked, profiles.known, profiles.excluded),
            _Wishes(self._recency, taste.new, taste.known, taste.is_scaled),
            self._local.row,
            near,
            closeness,
        )
        used = slice(near.first[-1])
        return Candidates(near._replace(node=near.node[used]), self._weight * closeness[used])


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
    row: _Affinities,
    near: NodeLists,
    closeness: Floats,
) -> None:
    for profile in range(len(near.first) - 1):
        liked = batch.liked.node[entries_of(batch.liked, profile)][: len(wishes.recency)]
        excluded = batch.excluded.node[entries_of(batch.excluded, profile)]
        for item in excluded:
            row.slot_of[item] = DISCARDED
        met = _accumulate(arcs, liked, wishes.recency, row)
        size = _choose(batch.known.node[entries_of(batch.known, profile)], wishes, row, met)

        scale, first = 1.0, near.first[profile]
        if wishes.is_scaled and size and row.affinity[row.chosen[0]] > 0:
            scale = _mean_best_edge(arcs, liked) / row.affinity[row.chosen[0]]
        for place in range(size):
            near.node[first + place] = row.item[row.chosen[place]]
            closeness[first + place] = row.affinity[row.chosen[place]] * scale
        near.first[profile + 1] = first + size

        for item in excluded:
            row.slot_of[item] = UNSEEN if allowed[item] else DISCARDED
        for slot in range(unsigned(1), unsigned(met)):
            row.slot_of[unsigned(row.item[slot])], row.affinity[slot] = UNSEEN, 0.0


@inner
def _accumulate(arcs: Adjacency, liked: Ints, recency: Floats, row: _Affinities) -> int:
    """Returns the number of slots in use."""
    met = 1
    for age in range(len(liked)):
        share = recency[age]
        for arc in range(unsigned(arcs.first[liked[age]]), unsigned(arcs.first[liked[age] + 1])):
            item = unsigned(arcs.head[arc])
            is_new = row.slot_of[item] == UNSEEN
            slot = met if is_new else row.slot_of[item]
            row.slot_of[item], row.item[unsigned(met)] = slot, item
            row.affinity[unsigned(slot)] += share * arcs.gain[arc]
            met += is_new
    return met


@inner
def _choose(known: Ints, wishes: _Wishes, row: _Affinities, met: int) -> int:
    """Put the slots of the closest known and new items in `row.chosen`."""
    count = 0
    for item in known:
        if row.slot_of[item] > DISCARDED:
            row.key[count], row.tie[count] = row.affinity[row.slot_of[item]], item
            count += 1
    size = select_heaviest(row.key, row.tie, count, wishes.known, row.heap)
    for place in range(size):
        row.chosen[place] = row.slot_of[row.tie[row.heap[place]]]

    for slot in range(unsigned(met)):
        row.key[slot] = row.affinity[slot]
    row.key[DISCARDED] = -1.0
    for item in row.tie[:count]:
        row.key[row.slot_of[item]] = -1.0
    for slot in row.heap[: select_heaviest(row.key, row.item, met, wishes.new, row.heap)]:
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
