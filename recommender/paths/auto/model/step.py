"""What one step of a path gains at its position, and what it spends. Every stage asks here."""

from recommender.jit.kernels import inlined
from recommender.paths.auto.model.budgets import NO_EDGE_COSTS
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.positions import gain_at

NO_ARC = -1  # The arc into a path's first node.


@inlined
def is_positional(instance: Instance) -> bool:
    return len(instance.positions.by_position) > 0


@inlined
def node_gain(instance: Instance, position: int, node: int) -> float:
    if is_positional(instance):
        return gain_at(instance.positions, position, node)
    gain: float = instance.score[node]
    return gain


@inlined
def step_gain(instance: Instance, position: int, node: int, arc: int) -> float:
    """Of reaching `node` by `arc`."""
    gain: float = instance.out.gain[arc] + node_gain(instance, position, node)
    return gain


@inlined
def step_cost(instance: Instance, node: int, arc: int, budget: int) -> float:
    constraints = instance.constraints
    cost: float = constraints.cost[node, budget]
    if arc != NO_ARC and constraints.edge_row[budget] != NO_EDGE_COSTS:
        cost += constraints.edge_cost[constraints.edge_row[budget], instance.out.edge[arc]]
    return cost
