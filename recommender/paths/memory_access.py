"""Sorted and random access to a graph that is held in memory."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from recommender.paths.access import Edge, Neighbour
from recommender.paths.graph import Graph
from recommender.paths.options import Objective

_PAGE_SIZE = 1024


class MemoryAccess:
    """An `EdgeAccess` over a `Graph`. An edge becomes a Python object only when it is read."""

    def __init__(self, graph: Graph, objective: Objective) -> None:
        by_pair = np.argsort(graph.sources.astype(np.int64) * graph.node_count + graph.targets)
        order = by_pair[np.argsort(graph.weights[by_pair], kind="stable")]
        if objective == "heaviest":
            order = order[::-1]
        sources, targets, weights = graph.sources[order], graph.targets[order], graph.weights[order]
        self._columns = sources, targets, weights
        self.directed = graph.directed
        if graph.directed:
            self._leaving = _Adjacency(graph.node_count, sources, targets, weights)
            self._arriving = _Adjacency(graph.node_count, targets, sources, weights)
        else:
            ends = np.column_stack([sources, targets])
            self._leaving = self._arriving = _Adjacency(
                graph.node_count, ends.ravel(), ends[:, ::-1].ravel(), weights.repeat(2)
            )

    def sorted_edges(self) -> Iterator[Edge]:
        for first in range(0, len(self._columns[0]), _PAGE_SIZE):
            page = (column[first : first + _PAGE_SIZE].tolist() for column in self._columns)
            yield from map(Edge, *page)

    def neighbours(self, node: int, *, incoming: bool = False) -> list[Neighbour]:
        return (self._arriving if incoming else self._leaving)[node]


class _Adjacency(dict[int, list[Neighbour]]):
    """Each node's arcs, in the order given. A node's list is made on first use."""

    def __init__(
        self,
        node_count: int,
        tails: NDArray[np.int32],
        heads: NDArray[np.int32],
        weights: NDArray[np.float64],
    ) -> None:
        # A stable sort by tail, several times faster than asking NumPy for one.
        order = np.sort(tails.astype(np.int64) << 32 | np.arange(len(tails))) & 0xFFFFFFFF
        self._heads, self._weights = heads[order], weights[order]
        self._offsets = [0, *np.bincount(tails, minlength=node_count).cumsum().tolist()]

    def __missing__(self, node: int) -> list[Neighbour]:
        arcs = slice(self._offsets[node], self._offsets[node + 1])
        self[node] = list(map(Neighbour, self._heads[arcs].tolist(), self._weights[arcs].tolist()))
        return self[node]
