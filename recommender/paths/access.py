"""The two ways in which the paper's algorithms read edges: sorted and random access."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol


class Edge(NamedTuple):
    source: int
    target: int
    weight: float


class Neighbour(NamedTuple):
    node: int
    weight: float


class EdgeAccess(Protocol):
    """A graph's edges, best first: heaviest first, or lightest first for lightest paths.

    Lightest first is ascending by (weight, source, target) and by (weight, node); heaviest
    first is the exact reverse. So every implementation breaks ties alike, and a search gives
    the same paths on all of them. Both iterators are lazy: what is not consumed is not read.
    """

    @property
    def directed(self) -> bool: ...

    def sorted_edges(self) -> Iterator[Edge]:
        """Sorted access: every edge once, from the top each time this is called."""
        ...

    def neighbours(self, node: int, *, incoming: bool = False) -> Iterable[Neighbour]:
        """Random access: the edges out of `node`, or into it. Undirected, both are the same."""
        ...
