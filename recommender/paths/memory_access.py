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
        self._graph = graph
        self._step = -1 if objective == "heaviest" else 1
        by_pair = np.argsort(graph.sources.astype(np.int64) * graph.node_count + graph.targets)
        self._order = by_pair[np.argsort(graph.weights[by_pair], kind="stable")][:: self._step]
        self._by_source = _Index(graph.sources, graph.node_count)
        self._by_target = _Index(graph.targets, graph.node_count)
        self._neighbours: dict[tuple[int, bool], list[Neighbour]] = {}

    @property
    def directed(self) -> bool:
        return self._graph.directed

    def sorted_edges(self) -> Iterator[Edge]:
        columns = self._graph.sources, self._graph.targets, self._graph.weights
        for first in range(0, len(self._order), _PAGE_SIZE):
            page = self._order[first : first + _PAGE_SIZE]
            yield from map(Edge, *(column[page].tolist() for column in columns))

    def neighbours(self, node: int, *, incoming: bool = False) -> list[Neighbour]:
        key = node, incoming and self._graph.directed
        if key not in self._neighbours:
            self._neighbours[key] = self._collect(*key)
        return self._neighbours[key]

    def _collect(self, node: int, incoming: bool) -> list[Neighbour]:
        graph = self._graph
        leaving, arriving = self._by_source.edges_at(node), self._by_target.edges_at(node)
        if graph.directed:
            leaving, arriving = (leaving[:0], arriving) if incoming else (leaving, arriving[:0])
        nodes = np.concatenate([graph.targets[leaving], graph.sources[arriving]])
        weights = graph.weights[np.concatenate([leaving, arriving])]
        order = np.lexsort((nodes, weights))[:: self._step]
        return list(map(Neighbour, nodes[order].tolist(), weights[order].tolist()))


class _Index:
    """The edges grouped by one of their ends."""

    def __init__(self, ends: NDArray[np.int32], node_count: int) -> None:
        self._edges = np.argsort(ends)
        self._offsets = np.concatenate([[0], np.bincount(ends, minlength=node_count).cumsum()])

    def edges_at(self, node: int) -> NDArray[np.intp]:
        return self._edges[self._offsets[node] : self._offsets[node + 1]]
