"""Side constraints, laid out by node: caps and spacing of groups, budgets, and required nodes."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FloatGrid, Floats, IntGrid, Ints, Longs, inlined
from recommender.paths.auto.model.budgets import BudgetColumns
from recommender.paths.rules import Caps, Rules


class Constraints(NamedTuple):
    """Node `v` is in the groups `group[first[v] : first[v + 1]]`, and costs `cost[v, budget]`.

    Budgets are the columns of `budgets.py`. A path that has spent more than
    `allowance[position, budget]` by that position cannot afford even the cheapest way on.

    Spacing and required nodes also appear as caps, which is how the bounds see them. A gap of g
    leaves room for ceil(size / (g + 1)) nodes of its group. With r nodes required, all others form
    a group with a cap of size - r. `hops[i, v]` is the fewest steps from v to `required[i]`.

    No node of a spaced group stands before the position `earliest[group]`. That keeps the gap to
    what was played before the path.
    """

    first: Longs
    group: Longs
    cap: Longs
    gap: Longs
    earliest: Longs
    widest_gap: int
    required: Ints
    hops: IntGrid
    cost: FloatGrid
    edge_row: Longs
    edge_cost: FloatGrid
    weight: Floats
    allowance: FloatGrid

    @classmethod
    def of(
        cls, rules: Rules, budgets: BudgetColumns, weights: Floats, length: int, has_lead_in: bool
    ) -> "Constraints":
        node_count = len(budgets.cost)
        nobody = np.zeros(0, np.int64)
        required = np.unique(np.array(rules.required, np.int32))
        constraints = cls(
            first=np.zeros(node_count + 1, np.int64),
            group=nobody,
            cap=nobody,
            gap=nobody,
            earliest=nobody,
            widest_gap=0,
            required=required,
            hops=np.zeros((len(required), node_count), np.int32),
            cost=budgets.cost,
            edge_row=budgets.edge_row,
            edge_cost=budgets.edge_cost,
            weight=weights,
            allowance=budgets.allowance(length, has_lead_in),
        )
        for caps in rules.caps:
            constraints = constraints.with_caps(caps)
        if len(required):
            others = np.setdiff1d(np.arange(node_count), required)
            room = np.array([max(length + 1 - len(required), 0)])
            constraints = constraints.with_caps(Caps(others, np.zeros_like(others), room))
        return constraints

    @property
    def members(self) -> Longs:
        """The node of each entry of `group`."""
        return np.repeat(np.arange(len(self.cost)), self.first[1:] - self.first[:-1])

    def with_caps(self, caps: Caps) -> "Constraints":
        limits, size = caps.limits.astype(np.int64), len(self.allowance)
        gaps = np.zeros_like(limits) if caps.gaps is None else caps.gaps.astype(np.int64)
        limits = np.where(gaps > 0, np.minimum(limits, -(-size // (gaps + 1))), limits)
        cap, gap = np.concatenate([self.cap, limits]), np.concatenate([self.gap, gaps])
        nodes = np.concatenate([self.members, caps.nodes.astype(np.int64)])
        groups = np.concatenate([self.group, caps.groups.astype(np.int64) + len(self.cap)])
        pairs = np.sort(nodes * len(cap) + groups)
        nodes, groups = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(cap))
        first = np.searchsorted(nodes, np.arange(len(self.first)))
        return self._replace(
            first=first,
            group=groups,
            cap=cap,
            gap=gap,
            earliest=np.concatenate([self.earliest, np.zeros_like(limits)]),
            widest_gap=int(gap.max(initial=0)),
        )

    def paced(self, lead: int) -> FloatGrid:
        """An allowance in proportion to position, at most `lead` steps ahead of an even pace."""
        size = len(self.allowance)
        ration = np.outer(np.arange(1 + lead, 1 + lead + size) / (size + lead), self.allowance[-1])
        return np.asarray(np.minimum(self.allowance, ration))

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


@inlined
def memberships(constraints: Constraints, node: int) -> slice:
    """The node's entries of `group`."""
    return slice(constraints.first[node], constraints.first[node + 1])


@inlined
def is_member(constraints: Constraints, node: int, group: int) -> bool:
    found = False
    for entry in range(constraints.first[node], constraints.first[node + 1]):
        found |= constraints.group[entry] == group
    return found


@inlined
def may_be_adjacent(constraints: Constraints, tail: int, head: int, start: int) -> bool:
    """Whether two nodes share no group that has a gap, and neither comes too early for one."""
    for entry in range(constraints.first[tail], constraints.first[tail + 1]):
        group = constraints.group[entry]
        if constraints.gap[group] > 0 and is_member(constraints, head, group):
            return False
    if start in (tail, head):
        other = tail + head - start
        for entry in range(constraints.first[other], constraints.first[other + 1]):
            if constraints.earliest[constraints.group[entry]] > 1:
                return False
    return True
