"""Weighted edges between items, as parallel arrays."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


class Edges(NamedTuple):
    """`supports` holds the number of sessions behind each edge."""

    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[np.float64]
    supports: NDArray[np.int32]

    @classmethod
    def blank(cls, count: int) -> "Edges":
        sources, targets, supports = (np.empty(count, np.int32) for _ in range(3))
        return cls(sources, targets, np.empty(count), supports)

    def take(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Edges":
        return Edges(
            self.sources[chosen], self.targets[chosen], self.weights[chosen], self.supports[chosen]
        )

    def strongest(self, per_source: int) -> "Edges":
        """Each source's `per_source` heaviest edges. The edges must be in order of source.

        Ties go to the higher support, then to the lower target.
        """
        # A popular item has edges to much of the catalogue, so select before sorting.
        ends = np.flatnonzero(np.diff(self.sources, prepend=-1, append=-1))
        sizes = np.diff(ends)
        cut_offs = np.zeros(len(sizes))
        for row in np.flatnonzero(sizes > per_source):
            weights = self.weights[ends[row] : ends[row + 1]]
            cut_offs[row] = np.partition(weights, -per_source)[-per_source]
        heavy = self.take(self.weights >= cut_offs.repeat(sizes))

        order = sorted_order(heavy.sources, -heavy.weights, -heavy.supports, heavy.targets)
        rank = np.arange(len(order)) - np.searchsorted(heavy.sources, heavy.sources)
        return heavy.take(order[rank < per_source])

    def undirected(self) -> "Edges":
        """Each pair once, from its lower end, given edges that weigh the same both ways."""
        chosen = self.take(_one_of_each_pair(self.sources, self.targets))
        low = np.minimum(chosen.sources, chosen.targets)
        return chosen._replace(sources=low, targets=np.maximum(chosen.sources, chosen.targets))


def _one_of_each_pair(sources: NDArray[np.int32], targets: NDArray[np.int32]) -> NDArray[np.intp]:
    """The index of one edge for each unordered pair of items.

    `np.unique` would need twice the memory, and a large build's memory peaks here.
    """
    pairs = np.minimum(sources, targets).astype(np.int64)
    pairs <<= 32
    pairs |= np.maximum(sources, targets)
    order = np.argsort(pairs)
    pairs.sort()
    is_first = np.ones(len(pairs), np.bool_)
    is_first[1:] = pairs[1:] != pairs[:-1]
    del pairs
    return order[is_first]


def concatenate(parts: Iterable[Edges]) -> Edges:
    columns = zip(Edges.blank(0), *parts, strict=True)
    return Edges(*(np.concatenate(column) for column in columns))


def sorted_order(*keys: NDArray[Any]) -> NDArray[np.int64]:
    """The indexes that sort by these keys, ascending, with the first key the most significant.

    It is far faster than NumPy's lexsort, which sorts all rows by every key.
    """
    table = pa.table({str(place): key for place, key in enumerate(keys)})
    order = pc.sort_indices(table, [(name, "ascending") for name in table.column_names])
    return np.asarray(order).view(np.int64)
