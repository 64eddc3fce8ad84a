"""A batch of small searches and its answers, as flat arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recommender.jit.kernels import Floats, Ints, Longs, inlined


class NodeLists(NamedTuple):
    """List `i` is `node[first[i] : first[i + 1]]`."""

    first: Longs
    node: Ints

    @classmethod
    def of(cls, lists: Sequence[NDArray[np.integer]]) -> "NodeLists":
        nodes = np.concatenate([np.zeros(0, np.int32), *lists]).astype(np.int32)
        return cls(np.cumsum([0, *map(len, lists)]), nodes)

    @classmethod
    def from_pairs(
        cls, owners: NDArray[np.integer], nodes: NDArray[np.integer], count: int
    ) -> "NodeLists":
        """From the ascending list number of each node."""
        return cls(np.searchsorted(owners, np.arange(count + 1)), np.array(nodes, np.int32))

    @classmethod
    def empty(cls, count: int) -> "NodeLists":
        return cls(np.zeros(count + 1, np.int64), np.zeros(0, np.int32))

    def at(self, index: int) -> Ints:
        return self.node[self.first[index] : self.first[index + 1]]


@inlined
def entries_of(lists: NodeLists, index: int) -> slice:
    return slice(lists.first[index], lists.first[index + 1])


class Queries(NamedTuple):
    """What each small search adds to the prepared problem.

    `scores` are added to those of its `candidates`, which come best first. A path avoids the
    `excluded` nodes, even required ones, and has at most `cap` of the `capped`. A fixed start is
    exempt from `excluded`, but counts towards `cap`. `start` may be ANYWHERE.

    Spacing also holds against the nodes that were played `before` the path, which come latest
    first. That needs a start or a directed graph. Only there may a list name a node twice.
    """

    start: Ints
    candidates: NodeLists
    scores: Floats
    excluded: NodeLists
    capped: NodeLists
    cap: int
    before: NodeLists
