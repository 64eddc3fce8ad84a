"""A graph's edges by item, for code that looks at a few items at a time."""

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


def _row(matrix: sparse.csr_array[np.float64], index: int) -> tuple[Nodes, Weights]:
    entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return matrix.indices[entries].astype(np.int32, copy=False), matrix.data[entries]
