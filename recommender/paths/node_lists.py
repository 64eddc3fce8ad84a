"""Lists of nodes as flat arrays. Kernels take them, yet making them needs no Numba."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

ANYWHERE = -1  # in place of a node, where a path's start or end is free


class NodeLists(NamedTuple):
    """List `i` is `node[first[i] : first[i + 1]]`."""

    first: NDArray[np.int64]
    node: NDArray[np.int32]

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

    def at(self, index: int) -> NDArray[np.int32]:
        return self.node[self.first[index] : self.first[index + 1]]
