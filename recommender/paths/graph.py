"""A weighted graph as three parallel arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple graph over the nodes `0 .. node_count - 1`, its edges in any order.

    It has no self-loops and no repeated edges, and its weights are finite and not negative.
    An undirected edge appears once, with `source < target`.

    `columns` are further numbers of each edge, by name, such as the minutes that it takes. None is
    negative or infinite, and an unknown one is NaN.
    """

    node_count: int
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[np.float64]
    directed: bool = False
    columns: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)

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
        ends = self.sources[edges], self.targets[edges]
        columns = {name: column[edges] for name, column in self.columns.items()}
        return Graph(self.node_count, *ends, self.weights[edges], self.directed, columns)
