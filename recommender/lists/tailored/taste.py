"""What one seed item or user is close to, and what their lists must avoid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.paths.graph import Graph

Nodes = NDArray[np.int32]
Similarity = sparse.csr_array[np.float64]

NO_NODES: Nodes = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Taste:
    """`near` holds the closest items that may be listed, closest first.

    A list opens with `seed` if there is one, and has at most `most_known` of the `known` items.
    """

    excluded: Nodes
    seed: int | None = None
    known: Nodes = field(default_factory=NO_NODES.copy)
    most_known: int = 0
    near: Nodes = field(default_factory=NO_NODES.copy)
    closeness: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))


class Audience(Protocol):
    """The seed items, or the users, that a job makes lists for."""

    @property
    def keys(self) -> Sequence[str]: ...

    def bare_taste(self, member: int) -> Taste:
        """What any list for `keys[member]` must obey, with nothing `near`."""
        ...

    def tastes(self, members: range, similarity: Similarity) -> Iterator[Taste | str]:
        """For each of `keys[members]` its taste, or the reason why it can have no list."""
        ...


def similarity_matrix(graph: Graph) -> Similarity:
    """Row `n` holds the weights of the edges out of node `n`, those of weight zero included."""
    rows, columns, weights = graph.sources, graph.targets, graph.weights
    if not graph.directed:
        rows, columns = np.concatenate([rows, columns]), np.concatenate([columns, rows])
        weights = np.tile(weights, 2)
    return sparse.csr_array((weights, (rows, columns)), shape=(graph.node_count,) * 2)


def row(matrix: Similarity, index: int) -> tuple[Nodes, NDArray[np.float64]]:
    entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return matrix.indices[entries].astype(np.int32, copy=False), matrix.data[entries]


def strongest(
    values: NDArray[np.float64], among: NDArray[np.bool_], count: int
) -> NDArray[np.intp]:
    """The places of the `count` largest values among those marked, largest first."""
    places = np.flatnonzero(among)
    if len(places) > count > 0:
        places = places[values[places] >= np.partition(values[places], -count)[-count]]
    return places[np.argsort(-values[places], kind="stable")[:count]]
