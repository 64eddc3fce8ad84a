"""The solution pool: the best k paths so far. The k-th value is the cutoff for all pruning."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Floats, IntGrid, Ints, Longs, inlined, inner, kernel
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, ROUNDING, combine, neutral
from recommender.paths.auto.model.partial_path import PartialPath, pop, push_all
from recommender.paths.auto.model.step import is_positional, node_gain, step_gain
from recommender.paths.auto.runtime.random_numbers import splitmix

NO_ROW = -1


class Pool(NamedTuple):
    """Paths as labels, in no order; an empty row is worth IMPOSSIBLE.

    `cutoff[0]` is the worst value plus rounding error, so that ties are not explored. `heap`
    holds the rows, the worst on top. `bucket` and `chain` are a hash table of the paths.
    """

    path: IntGrid
    value: Floats
    cutoff: Floats
    heap: Longs
    bucket: Longs
    chain: Longs
    scratch: Ints

    @classmethod
    def empty(cls, top_k: int, length: int) -> "Pool":
        return cls(
            path=np.zeros((top_k, length + 1), np.int32),
            value=np.full(top_k, IMPOSSIBLE),
            cutoff=np.full(1, IMPOSSIBLE),
            heap=np.arange(top_k),
            bucket=np.full(top_k, NO_ROW),
            chain=np.empty(top_k, np.int64),
            scratch=np.empty(length + 1, np.int32),
        )

    def copy(self) -> "Pool":
        return deepcopy(self)

    def best_first(self) -> Longs:
        """The rows that hold a path."""
        rows = np.argsort(-self.value, kind="stable")
        return rows[self.value[rows] > IMPOSSIBLE]


@inner
def empty_pool(pool: Pool) -> None:
    pool.cutoff[0] = IMPOSSIBLE
    for row in range(len(pool.value)):
        pool.value[row], pool.heap[row], pool.bucket[row] = IMPOSSIBLE, row, NO_ROW


@inner
def _admit(pool: Pool, path: Ints, value: float) -> None:
    """Let `path` replace the worst one, unless it is here already."""
    bucket = _bucket_of(pool, path)
    row = pool.bucket[bucket]
    while row != NO_ROW:
        if _same(pool.path[row], path):
            return
        row = pool.chain[row]
    row = pool.heap[0]
    if pool.value[row] > IMPOSSIBLE:
        _unchain(pool, row)
    for position in range(len(path)):
        pool.path[row, position] = path[position]
    pool.value[row], pool.chain[row], pool.bucket[bucket] = value, pool.bucket[bucket], row
    _sift_down(pool.heap, pool.value)
    if pool.value[pool.heap[0]] > IMPOSSIBLE:
        _set_cutoff(pool, pool.value[pool.heap[0]])


def set_cutoff(pool: Pool, value: float) -> None:
    """Admit only paths that beat `value`. Both Python and kernels call this."""
    pool.cutoff[0] = value + abs(value) * len(pool.scratch) * ROUNDING


_set_cutoff = inlined(set_cutoff)


@inner
def _bucket_of(pool: Pool, path: Ints) -> int:
    key = 0
    for label in path:
        key = splitmix(key ^ label)
    return key % len(pool.bucket)


@inner
def _unchain(pool: Pool, row: int) -> None:
    links, index = pool.bucket, _bucket_of(pool, pool.path[row])
    while links[index] != row:
        links, index = pool.chain, links[index]
    links[index] = pool.chain[row]


@inner
def _sift_down(heap: Longs, value: Floats) -> None:
    parent, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and value[heap[child + 1]] < value[heap[child]]:
            child += 1
        if value[heap[parent]] <= value[heap[child]]:
            return
        heap[parent], heap[child] = heap[child], heap[parent]
        parent, child = child, 2 * child + 1


@inner
def _same(first: Ints, second: Ints) -> bool:
    differences = 0
    for position in range(len(first)):
        differences += first[position] != second[position]
    return differences == 0


@inner
def offer(instance: Instance, partial: PartialPath, pool: Pool) -> int:
    """Pool the completed partial path, if it is good enough. Returns the work this took."""
    length, first, last = instance.length, partial.node[0], partial.node[instance.length]
    value = neutral(instance.fold) + node_gain(instance, 0, first)
    for position in range(1, length + 1):
        step = step_gain(instance, position, partial.node[position], partial.arc[position])
        value = combine(instance.fold, value, step)
    backwards = instance.mirrored
    if not instance.directed and instance.start == instance.end:
        # A path and its reverse are one answer, which is kept in its better direction.
        advantage = _advantage_of_reverse(instance, partial.node) if is_positional(instance) else 0
        value += max(advantage, 0)
        backwards = first > last if advantage == 0 else (advantage > 0) != instance.mirrored
    misplaced = ANYWHERE < instance.start != first or ANYWHERE < instance.end != last
    if value <= pool.cutoff[0] or misplaced:
        return 2 * length
    for position in range(length + 1):
        node = partial.node[length - position if backwards else position]
        pool.scratch[position] = instance.label[node]
    _admit(pool, pool.scratch, value)
    return 100 + 15 * length


@inner
def _advantage_of_reverse(instance: Instance, nodes: Ints) -> float:
    """For the reverse of `nodes`, the result is exactly the opposite."""
    forwards = backwards = 0.0
    for position in range(instance.length + 1):
        forwards += node_gain(instance, position, nodes[position])
        backwards += node_gain(instance, position, nodes[instance.length - position])
    return backwards - forwards


@kernel
def submit(instance: Instance, partial: PartialPath, pool: Pool, nodes: Ints) -> bool:
    """Offer any sequence of `length + 1` nodes. False if it is no path, or is infeasible."""
    pushed = push_all(instance, partial, nodes)
    if pushed > instance.length:
        offer(instance, partial, pool)
    pop(instance, partial, 0, pushed - 1)
    return pushed > instance.length


@kernel
def merge(pool: Pool, other: Pool) -> None:
    for row in range(len(other.value)):
        if other.value[row] > pool.cutoff[0]:
            _admit(pool, other.path[row], other.value[row])
