"""A path under construction. Every stage builds on it, so the rules are enforced in one place."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, FloatGrid, Floats, Ints, Longs, inlined, inner
from recommender.paths.auto.adjacency import find_arc
from recommender.paths.auto.gains import IMPOSSIBLE
from recommender.paths.auto.instance import Instance

NO_ARC = -1


class Trail(NamedTuple):
    """By position: the node, the arc that led to it, the value so far and the budgets spent
    before it. By node and by group: how much of each is in use. Kernels leave it empty."""

    node: Ints
    arc: Longs
    value: Floats
    spent: FloatGrid
    on_path: Flags
    used: Longs

    @classmethod
    def on(cls, instance: Instance) -> "Trail":
        size, quotas = instance.length + 1, instance.quotas
        return cls(
            node=np.zeros(size, np.int32),
            arc=np.zeros(size, np.int64),
            value=np.zeros(size),
            spent=np.zeros((size + 1, len(quotas.edge_rate))),
            on_path=np.zeros(instance.node_count, np.bool_),
            used=np.zeros(len(quotas.cap), np.int64),
        )


@inlined
def _step_cost(instance: Instance, node: int, arc: int, budget: int) -> float:
    quotas = instance.quotas
    weight = 0.0 if arc == NO_ARC else quotas.weight[instance.out.edge[arc]]
    cost: float = quotas.cost[node, budget] + quotas.edge_rate[budget] * weight
    return cost


@inlined
def fits(instance: Instance, trail: Trail, position: int, node: int, arc: int) -> bool:
    """Whether `node`, reached by `arc`, may stand at `position`."""
    quotas = instance.quotas
    if trail.on_path[node] or (node == instance.end and position < instance.length):
        return False
    if len(quotas.cap):
        for entry in range(quotas.first[node], quotas.first[node + 1]):
            if trail.used[quotas.group[entry]] >= quotas.cap[quotas.group[entry]]:
                return False
    for budget in range(len(quotas.edge_rate)):
        spent = trail.spent[position, budget] + _step_cost(instance, node, arc, budget)
        if spent > quotas.allowance[position, budget]:
            return False
    return True


@inlined
def _count(instance: Instance, trail: Trail, node: int, change: int) -> None:
    quotas = instance.quotas
    trail.on_path[node] = change > 0
    if len(quotas.cap):
        for entry in range(quotas.first[node], quotas.first[node + 1]):
            trail.used[quotas.group[entry]] += change


@inlined
def push(instance: Instance, trail: Trail, position: int, node: int, arc: int) -> None:
    trail.node[position], trail.arc[position] = node, arc
    _count(instance, trail, node, 1)
    for budget in range(trail.spent.shape[1]):
        cost = _step_cost(instance, node, arc, budget)
        trail.spent[position + 1, budget] = trail.spent[position, budget] + cost


@inlined
def pop(instance: Instance, trail: Trail, first: int, last: int) -> None:
    """Take back the positions from `first` to `last`."""
    for position in range(first, last + 1):
        _count(instance, trail, trail.node[position], -1)


@inner
def lay(instance: Instance, trail: Trail, nodes: Ints) -> int:
    """Push `nodes` for as long as they are adjacent and fit. Returns how many that is."""
    arc = NO_ARC
    for position in range(len(nodes)):
        if position > 0:
            arc = find_arc(instance.out, nodes[position - 1], nodes[position], IMPOSSIBLE)
            if arc == NO_ARC:
                return position
        if not fits(instance, trail, position, nodes[position], arc):
            return position
        push(instance, trail, position, nodes[position], arc)
    return len(nodes)
