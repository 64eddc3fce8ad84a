"""A partial path. Every stage extends one through `fits`, which checks all constraints."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, FloatGrid, Floats, Ints, Longs, inlined, inner
from recommender.paths.auto.model.adjacency import find_arc
from recommender.paths.auto.model.constraints import is_member
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.step import NO_ARC, step_cost


class PartialPath(NamedTuple):
    """By position: the node, the arc that led to it, the value so far and the budgets spent
    before it. By node and by group: how much of each is in use. Kernels leave it empty.

    It starts at position `begin[0]`, where a node was pushed with NO_ARC. What is before is stale.
    """

    node: Ints
    arc: Longs
    value: Floats
    spent: FloatGrid
    on_path: Flags
    used: Longs
    begin: Longs

    @classmethod
    def on(cls, instance: Instance) -> "PartialPath":
        size, constraints = instance.length + 1, instance.constraints
        return cls(
            node=np.zeros(size, np.int32),
            arc=np.zeros(size, np.int64),
            value=np.zeros(size),
            spent=np.zeros((size + 1, len(constraints.edge_row))),
            on_path=np.zeros(instance.node_count, np.bool_),
            used=np.zeros(len(constraints.cap), np.int64),
            begin=np.zeros(1, np.int64),
        )


@inlined
def fits(instance: Instance, partial: PartialPath, position: int, node: int, arc: int) -> bool:
    """Whether `node`, reached by `arc`, may stand at `position`."""
    constraints = instance.constraints
    if partial.on_path[node] or (node == instance.end and position < instance.length):
        return False
    if len(constraints.cap):
        for entry in range(constraints.first[node], constraints.first[node + 1]):
            group = constraints.group[entry]
            if partial.used[group] >= constraints.cap[group]:
                return False
            if constraints.widest_gap and not _keeps_gap(instance, partial, position, group):
                return False
    for budget in range(len(constraints.edge_row)):
        spent = partial.spent[position, budget] + step_cost(instance, node, arc, budget)
        if spent > constraints.allowance[position, budget]:
            return False
    if len(constraints.required) and not instance.mirrored:
        # Of a suffix, nobody knows which required nodes came before it.
        is_prefix = position == 0 or partial.begin[0] == 0
        return not is_prefix or _reaches_required(
            instance, partial, node, instance.length - position
        )
    return True


@inlined
def _keeps_gap(instance: Instance, partial: PartialPath, position: int, group: int) -> bool:
    constraints = instance.constraints
    if partial.used[group]:
        for before in range(max(partial.begin[0], position - constraints.gap[group]), position):
            if is_member(constraints, partial.node[before], group):
                return False
    return bool(position >= constraints.earliest[group])


@inlined
def _reaches_required(instance: Instance, partial: PartialPath, node: int, steps: int) -> bool:
    """Whether some missing node is near enough to be next, and leaves the steps for the others."""
    required, hops, missing = instance.constraints.required, instance.constraints.hops, 0
    for other in required:
        missing += not partial.on_path[other]
    for first in range(len(required)):
        if not partial.on_path[required[first]] and hops[first, node] <= steps:
            rest = missing - 1
            for other in range(len(required)):
                if not partial.on_path[required[other]]:
                    rest = max(rest, hops[other, required[first]])
            if hops[first, node] + rest <= steps:
                return True
    return missing == 0


@inlined
def _count(instance: Instance, partial: PartialPath, node: int, change: int) -> None:
    constraints = instance.constraints
    partial.on_path[node] = change > 0
    if len(constraints.cap):
        for entry in range(constraints.first[node], constraints.first[node + 1]):
            partial.used[constraints.group[entry]] += change


@inlined
def push(instance: Instance, partial: PartialPath, position: int, node: int, arc: int) -> None:
    partial.node[position], partial.arc[position] = node, arc
    if arc == NO_ARC:
        partial.begin[0] = position
    _count(instance, partial, node, 1)
    for budget in range(partial.spent.shape[1]):
        cost = step_cost(instance, node, arc, budget)
        partial.spent[position + 1, budget] = partial.spent[position, budget] + cost


@inlined
def pop(instance: Instance, partial: PartialPath, first: int, last: int) -> None:
    """Take back the positions from `first` to `last`."""
    for position in range(first, last + 1):
        _count(instance, partial, partial.node[position], -1)


@inner
def push_all(instance: Instance, partial: PartialPath, nodes: Ints) -> int:
    """Push `nodes` for as long as they are adjacent and fit. Returns how many that is."""
    arc = NO_ARC
    for position in range(len(nodes)):
        if position > 0:
            arc = find_arc(instance.out, nodes[position - 1], nodes[position], IMPOSSIBLE)
            if arc == NO_ARC:
                return position
        if not fits(instance, partial, position, nodes[position], arc):
            return position
        push(instance, partial, position, nodes[position], arc)
    return len(nodes)
