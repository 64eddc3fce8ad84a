"""Lists of nodes as flat arrays. Kernels take them, yet making them needs no Numba."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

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
    def of_ranges(cls, starts: NDArray[np.integer], stops: NDArray[np.integer]) -> "NodeLists":
        """List `i` is `starts[i] .. stops[i] - 1`."""
        first = np.append(0, np.cumsum(stops - starts))
        nodes = np.arange(first[-1]) + (starts - first[:-1]).repeat(stops - starts)
        return cls(first, nodes.astype(np.int32))

    @classmethod
    def union(cls, parts: Sequence["NodeLists"]) -> "NodeLists":
        """List by list, the nodes that any of the parts has, ascending."""
        codes = np.sort(np.concatenate([part.codes for part in parts]))
        codes = codes[np.diff(codes, prepend=-1) > 0]
        return cls.from_pairs(codes >> 32, codes & 0xFFFFFFFF, len(parts[0].first) - 1)

    @classmethod
    def of_rows(cls, matrix: Any) -> "NodeLists":
        """The columns of each row's entries, from a SciPy matrix."""
        rows = matrix.tocsr()
        return cls(rows.indptr.astype(np.int64), rows.indices.astype(np.int32))

    @classmethod
    def merged(cls, parts: Sequence["NodeLists"], paces: Sequence[float] = ()) -> "NodeLists":
        """List by list, the nodes of one part after another's, each where it first comes.

        With `paces`, the parts are interleaved instead: a node's turn is its place times the pace.
        """
        codes = np.concatenate([part.codes for part in parts])
        turns = [part.places * pace for part, pace in zip(parts, paces, strict=False)]
        codes = codes[np.lexsort(([np.concatenate(turns)] if paces else []) + [codes >> 32])]
        codes = codes[np.sort(np.unique(codes, return_index=True)[1])]
        return cls.from_pairs(codes >> 32, codes & 0xFFFFFFFF, len(parts[0].first) - 1)

    @classmethod
    def empty(cls, count: int) -> "NodeLists":
        return cls(np.zeros(count + 1, np.int64), np.zeros(0, np.int32))

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.first)

    @property
    def owners(self) -> NDArray[np.int64]:
        """The number of each entry's list."""
        return np.arange(len(self.first) - 1).repeat(self.sizes)

    @property
    def places(self) -> NDArray[np.int64]:
        """The place of each entry in its list, from 0."""
        return np.arange(len(self.node)) - self.first[:-1].repeat(self.sizes)

    @property
    def codes(self) -> NDArray[np.int64]:
        """A number for each pair of a list and a node, in their order."""
        return self.owners << 32 | self.node

    def is_in(self, others: "NodeLists") -> NDArray[np.bool_]:
        """For each entry, whether the other list of its number has its node."""
        theirs, codes = np.append(np.sort(others.codes), -1), self.codes
        return np.asarray(theirs[theirs[:-1].searchsorted(codes)] == codes)

    def keeping(self, chosen: NDArray[np.bool_]) -> "NodeLists":
        return NodeLists(np.append(0, np.cumsum(chosen))[self.first], self.node[chosen])

    def without(self, others: "NodeLists") -> "NodeLists":
        return self.keeping(~self.is_in(others))

    def sparing(self, nodes: Sequence[int]) -> "NodeLists":
        """Without these nodes, in any list."""
        return self.keeping(~np.isin(self.node, nodes))

    def widened(self, groups: Any) -> "NodeLists":
        """With all nodes that share a group with a listed one. `groups` is nodes by groups."""
        entries = np.ones(len(self.node), np.bool_), self.node.copy(), self.first
        own = sparse.csr_array(entries, (len(self.first) - 1, groups.shape[0]))
        return NodeLists.of_rows(own + (groups @ (own @ groups).T).T.tocsr())

    def take(self, indexes: NDArray[np.integer]) -> "NodeLists":
        entries = NodeLists.of_ranges(self.first[indexes], self.first[indexes + 1])
        return NodeLists(entries.first, self.node[entries.node])

    def at(self, index: int) -> NDArray[np.int32]:
        return self.node[self.first[index] : self.first[index + 1]]
