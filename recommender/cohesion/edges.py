"""Weighted edges between items, as parallel arrays."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Edges(NamedTuple):
    """`supports` holds the number of sessions behind each edge."""

    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[np.float64]
    supports: NDArray[np.int32]

    def take(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Edges":
        return Edges(
            self.sources[chosen], self.targets[chosen], self.weights[chosen], self.supports[chosen]
        )

    def strongest(self, per_source: int) -> "Edges":
        """Each source's heaviest edges. Ties go to the better supported, then the lower target."""
        order = np.lexsort((self.targets, -self.supports, -self.weights, self.sources))
        sources = self.sources[order]
        rank = np.arange(len(order)) - np.searchsorted(sources, sources)
        return self.take(order[rank < per_source])

    def undirected(self) -> "Edges":
        """Each pair once, from its lower end, given edges that weigh the same both ways."""
        low, high = np.minimum(self.sources, self.targets), np.maximum(self.sources, self.targets)
        _, first = np.unique(low.astype(np.int64) << 32 | high, return_index=True)
        return Edges(low, high, self.weights, self.supports).take(first)


def concatenate(parts: Iterable[Edges]) -> Edges:
    nothing = np.empty(0, np.int32)
    empty = Edges(nothing, nothing, np.empty(0), nothing)
    return Edges(*(np.concatenate(column) for column in zip(empty, *parts, strict=True)))
