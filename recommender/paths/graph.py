"""A weighted graph as three parallel arrays."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple graph over the nodes `0 .. node_count - 1`, its edges in any order.

    It has no self-loops and no repeated edges, and its weights are finite and not negative.
    An undirected edge appears once, with `source < target`.
    """

    node_count: int
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[np.float64]
    directed: bool = False

    @property
    def edge_count(self) -> int:
        return len(self.weights)

    @property
    def has_edge_out(self) -> NDArray[np.bool_]:
        found = np.zeros(self.node_count, np.bool_)
        for ends in (self.sources,) if self.directed else (self.sources, self.targets):
            found[ends] = True
        return found

    def with_edges(self, kept: NDArray[np.bool_]) -> "Graph":
        edges = np.flatnonzero(kept)
        sources, targets = self.sources[edges], self.targets[edges]
        return replace(self, sources=sources, targets=targets, weights=self.weights[edges])
