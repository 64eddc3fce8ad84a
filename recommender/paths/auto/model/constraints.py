"""Side constraints, laid out by node: cardinality caps on groups, and knapsack budgets."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FloatGrid, Floats, Ints, Longs
from recommender.paths.rules import BUDGET_TOLERANCE, Caps, Rules


class Constraints(NamedTuple):
    """Node `v` is in the groups `group[first[v] : first[v + 1]]`, and costs `cost[v, budget]`.

    An edge costs `edge_rate[budget] * weight[edge]`. A path that has spent more than
    `allowance[position, budget]` by that position cannot afford even the cheapest way on.
    """

    first: Longs
    group: Longs
    cap: Longs
    cost: FloatGrid
    edge_rate: Floats
    weight: Floats
    allowance: FloatGrid

    @classmethod
    def of(cls, rules: Rules, node_count: int, weights: Floats, length: int) -> "Constraints":
        budgets = rules.budgets
        cost = np.zeros((node_count, len(budgets)))
        for column, budget in enumerate(budgets):
            cost[:, column] = budget.costs
        rate = np.array([budget.counts_edges for budget in budgets], np.float64)
        limit = np.array([budget.limit for budget in budgets], np.float64) * (1 + BUDGET_TOLERANCE)
        cheapest_step = cost.min(axis=0) + rate * weights.min() if budgets else limit
        allowance = limit - np.outer(np.arange(length, -1, -1), cheapest_step)
        nobody = np.zeros(0, np.int64)
        constraints = cls(
            np.zeros(node_count + 1, np.int64), nobody, nobody, cost, rate, weights, allowance
        )
        for caps in rules.caps:
            constraints = constraints.with_caps(caps)
        return constraints

    @property
    def members(self) -> Longs:
        """The node of each entry of `group`."""
        return np.repeat(np.arange(len(self.cost)), self.first[1:] - self.first[:-1])

    def with_caps(self, caps: Caps) -> "Constraints":
        cap = np.concatenate([self.cap, caps.limits.astype(np.int64)])
        nodes = np.concatenate([self.members, caps.nodes.astype(np.int64)])
        groups = np.concatenate([self.group, caps.groups.astype(np.int64) + len(self.cap)])
        pairs = np.sort(nodes * len(cap) + groups)
        nodes, groups = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(cap))
        first = np.searchsorted(nodes, np.arange(len(self.first)))
        return self._replace(first=first, group=groups, cap=cap)

    def among(self, nodes: Ints) -> "Constraints":
        """The constraints of `nodes` alone, with nodes and groups numbered afresh."""
        first = np.zeros(len(nodes) + 1, np.int64)
        if not len(self.cap):
            return self._replace(first=first, cost=self.cost[nodes])
        counts = self.first[nodes + 1] - self.first[nodes]
        np.cumsum(counts, out=first[1:])
        entries = np.repeat(self.first[nodes] - first[:-1], counts) + np.arange(first[-1])
        kept, group = np.unique(self.group[entries], return_inverse=True)
        return self._replace(first=first, group=group, cap=self.cap[kept], cost=self.cost[nodes])

    def room(self, component: Ints) -> Longs:
        """For each node, a limit on how many nodes of its component the caps let a path hold.

        Counting each node towards just one of its groups can only overstate that. The group
        chosen is the one most oversubscribed in the component.
        """
        members, piece = self.members, np.unique(component, return_inverse=True)[1]
        # A cell is the part of a group that lies in one component.
        keys, cell = np.unique(piece[members] * len(self.cap) + self.group, return_inverse=True)
        cell_piece, cell_group = np.divmod(keys, max(len(self.cap), 1))
        cap = self.cap[cell_group]
        by_pressure = np.lexsort((cap[cell] / np.bincount(cell)[cell], members))
        chosen = cell[by_pressure[self.first[:-1][np.diff(self.first) > 0]]]
        excess = np.maximum(np.bincount(chosen, minlength=len(keys)) - cap, 0)
        room = np.bincount(piece)
        np.subtract.at(room, cell_piece, excess)
        return room[piece]
