"""The cut pool: sparse rows over nodes, whose coefficients on edges are implicit."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, FloatGrid, Floats, Longs, inlined, kernel


class Enclosures(NamedTuple):
    """The cuts that enclose node `v` are `cut[first[v] : first[v + 1]]`, ascending."""

    first: Longs
    cut: Longs


@dataclass(frozen=True)
class Cuts:
    """Rows over the visits y to nodes and the uses x of edges:

        sum(coefficient * y[node]) + edge_rate * sum(edge_cost * x) + sum(x inside) <= limit

    `cut`, `node` and `coefficient` list the entries, by ascending cut. An edge is inside a cut
    that `encloses` if both its ends are among the cut's nodes. `edge_row` says which of the
    instance's rows of edge costs a budget pays.
    """

    limit: Floats
    encloses: Flags
    edge_rate: Floats
    edge_row: Longs
    cut: Longs
    node: Longs
    coefficient: Floats

    @classmethod
    def on_nodes(cls, limit: Floats, cut: Longs, node: Longs, coefficient: Floats) -> "Cuts":
        """Rows in which edges play no part."""
        encloses, edge_row = np.zeros(len(limit), np.bool_), np.zeros(len(limit), np.int64)
        return cls(limit, encloses, np.zeros(len(limit)), edge_row, cut, node, coefficient)

    def __len__(self) -> int:
        return len(self.limit)

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            np.concatenate([self.limit, other.limit]),
            np.concatenate([self.encloses, other.encloses]),
            np.concatenate([self.edge_rate, other.edge_rate]),
            np.concatenate([self.edge_row, other.edge_row]),
            np.concatenate([self.cut, other.cut + len(self)]),
            np.concatenate([self.node, other.node]),
            np.concatenate([self.coefficient, other.coefficient]),
        )

    def only(self, kept: Flags) -> "Cuts":
        entries = np.flatnonzero(kept[self.cut])
        return Cuts(
            self.limit[kept],
            self.encloses[kept],
            self.edge_rate[kept],
            self.edge_row[kept],
            (np.cumsum(kept) - 1)[self.cut[entries]],
            self.node[entries],
            self.coefficient[entries],
        )

    def renumbered(self, numbers: Longs) -> "Cuts":
        """Without the nodes whose new number is negative, and the cuts that then have none."""
        kept = numbers[self.node] >= 0
        cut, node = self.cut[kept], numbers[self.node[kept]]
        cuts = replace(self, cut=cut, node=node, coefficient=self.coefficient[kept])
        return cuts.only(np.bincount(cut, minlength=len(self)) > 0)

    def enclosures(self, node_count: int, among: Flags) -> Enclosures:
        """Which of the cuts `among` enclose each node."""
        entries = np.flatnonzero((self.encloses & among)[self.cut])
        index = Enclosures(np.zeros(node_count + 2, np.int64), np.empty(len(entries), np.int64))
        _sort_by_node(self.node[entries], self.cut[entries], index)
        return index

    def edge_entries(
        self, node_count: int, tails: Longs, heads: Longs, costs: FloatGrid
    ) -> tuple[Longs, Longs, Floats]:
        """The coefficients of some edges, as (cut, index of the edge, coefficient)."""
        index = self.enclosures(node_count, self.encloses)
        room = int((index.first[tails + 1] - index.first[tails]).sum())
        cuts, edges = np.empty(room, np.int64), np.empty(room, np.int64)
        count = _list_enclosing(index, tails, heads, cuts, edges)
        budgets = np.flatnonzero(self.edge_rate)
        spent = self.edge_rate[budgets, None] * costs[self.edge_row[budgets]]
        return (
            np.concatenate([cuts[:count], np.repeat(budgets, len(tails))]),
            np.concatenate([edges[:count], np.tile(np.arange(len(tails)), len(budgets))]),
            np.concatenate([np.ones(count), spent.ravel()]),
        )


@inlined
def enclosing(index: Enclosures, tail: int, head: int, found: Longs, count: int) -> int:
    """Append the cuts that enclose both nodes to `found[:count]`. Returns the new count."""
    left, right = index.first[tail], index.first[head]
    while left < index.first[tail + 1] and right < index.first[head + 1]:
        left_cut, right_cut = index.cut[left], index.cut[right]
        if left_cut == right_cut:
            found[count] = left_cut
            count += 1
        left += left_cut <= right_cut
        right += right_cut <= left_cut
    return count


@kernel
def _list_enclosing(
    index: Enclosures, tails: Longs, heads: Longs, cuts: Longs, edges: Longs
) -> int:
    count = 0
    for edge in range(len(tails)):
        before = count
        count = enclosing(index, tails[edge], heads[edge], cuts, count)
        for entry in range(before, count):
            edges[entry] = edge
    return count


@kernel
def _sort_by_node(nodes: Longs, cuts: Longs, index: Enclosures) -> None:
    for node in nodes:
        index.first[node + 2] += 1
    for node in range(1, len(index.first)):
        index.first[node] += index.first[node - 1]
    for entry in range(len(nodes)):
        index.cut[index.first[nodes[entry] + 1]] = cuts[entry]
        index.first[nodes[entry] + 1] += 1
