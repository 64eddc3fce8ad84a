"""A graph's edges by item, for finding what is close to a seed or to a user's plays."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.paths.graph import Graph

Nodes = NDArray[np.int32]
Weights = NDArray[np.float64]


class Similarity:
    """An undirected graph is held as two halves of a matrix: joining them doubles the memory."""

    def __init__(self, graph: Graph) -> None:
        ends, shape = (graph.sources, graph.targets), (graph.node_count, graph.node_count)
        forwards: sparse.csr_array[np.float64] = sparse.csr_array((graph.weights, ends), shape)
        self._halves = [forwards] if graph.directed else [forwards.T.tocsr(), forwards]

    def neighbours(self, node: int) -> tuple[Nodes, Weights]:
        """The edges out of a node, by ascending neighbour, those of weight zero included."""
        nodes, weights = zip(*(_row(half, node) for half in self._halves), strict=True)
        return np.concatenate(nodes), np.concatenate(weights)

    def among(self, nodes: Nodes) -> Weights:
        """The square matrix of the edges between these nodes, with 0 where there is none."""
        matrix = np.zeros((len(nodes), len(nodes)))
        for row, (neighbours, weights) in zip(matrix, map(self.neighbours, nodes), strict=True):
            if len(neighbours):
                places = neighbours[:-1].searchsorted(nodes)
                row[:] = np.where(neighbours[places] == nodes, weights[places], 0)
        return matrix

    def affinities(
        self, profiles: Sequence[Nodes], decay: float = 1
    ) -> Iterator[tuple[Nodes, Weights]]:
        """For each list of nodes, the nodes that its edges reach and the sum of those edges.

        The edges of its i-th node, from 0, count `decay`^i.
        """
        offsets = np.cumsum([0, *map(len, profiles)], dtype=np.int32)
        places = np.arange(offsets[-1]) - offsets[:-1].repeat(np.diff(offsets))
        chosen: sparse.csr_array[np.float64] = sparse.csr_array(
            (float(decay) ** places, np.concatenate(profiles), offsets),
            shape=(len(profiles), self._halves[0].shape[0]),
        )
        first, *rest = (chosen @ half for half in self._halves)
        sums = sum(rest, first).sorted_indices()
        return (_row(sums, index) for index in range(len(profiles)))


def _row(matrix: sparse.csr_array[np.float64], index: int) -> tuple[Nodes, Weights]:
    entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return matrix.indices[entries].astype(np.int32, copy=False), matrix.data[entries]
