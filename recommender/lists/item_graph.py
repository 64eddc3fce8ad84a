"""A graph whose nodes are items."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.edges import Edges
from recommender.paths.graph import Graph


@dataclass(frozen=True, eq=False)
class ItemGraph:
    """Node `n` is the item `keys[n]`. `supports` has the evidence behind each edge, or 0."""

    keys: pa.Array
    graph: Graph
    supports: NDArray[np.int32]

    @classmethod
    def from_edges(cls, keys: pa.Array, edges: Edges, *, directed: bool) -> Self:
        graph = Graph(len(keys), edges.sources, edges.targets, edges.weights, directed)
        return cls(keys, graph, edges.supports)

    def supports_of(self, wanted: Edges) -> list[int]:
        graph = self.graph
        near = np.flatnonzero(np.isin(graph.sources, wanted.sources))
        ends = graph.sources[near], graph.targets[near]
        matrix = sparse.csr_array((self.supports[near], ends), shape=(graph.node_count,) * 2)
        return list(matrix[wanted.sources, wanted.targets].tolist())
