"""What one step of a path gains at its position, and what it spends. Every stage asks here."""

from recommender.jit.kernels import inlined
from recommender.paths.auto.model.instance import Instance

NO_ARC = -1  # The arc into a path's first node.


@inlined
def node_gain(instance: Instance, position: int, node: int) -> float:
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
    weight = 0.0 if arc == NO_ARC else constraints.weight[instance.out.edge[arc]]
    cost: float = constraints.cost[node, budget] + constraints.edge_rate[budget] * weight
    return cost
