"""What is true of some problems only, and so may not be assumed without asking."""

from enum import Flag, auto

from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import MAX, MIN, SUM


class Trait(Flag):
    ADDITIVE = auto()  # A path is worth the sum of its steps.
    BOTTLENECK = auto()  # A path is worth its poorest step.
    EVERY_STEP_COUNTS = auto()  # One step that is poor enough spoils any path.
    POSITION_FREE = auto()  # A node scores the same wherever it stands.
    UNDIRECTED = auto()
    REVERSIBLE = auto()  # A path is feasible exactly if its reverse is, and is worth the same.
    UNANCHORED = auto()  # No node has to be on the path.
    UNCONSTRAINED = auto()  # There are no caps and no budgets.


def traits_of(instance: Instance) -> Trait:
    constraints, has_free_ends = instance.constraints, instance.start == instance.end == ANYWHERE
    is_position_free = not len(instance.positions.by_position)
    holds = {
        Trait.ADDITIVE: instance.fold == SUM,
        Trait.BOTTLENECK: instance.fold == MIN,
        Trait.EVERY_STEP_COUNTS: instance.fold != MAX,
        Trait.POSITION_FREE: is_position_free,
        Trait.UNDIRECTED: not instance.directed,
        Trait.REVERSIBLE: has_free_ends and is_position_free and not instance.directed,
        Trait.UNANCHORED: has_free_ends and not len(constraints.required),
        Trait.UNCONSTRAINED: not len(constraints.cap) and not constraints.allowance.size,
    }
    return Trait(sum(trait.value for trait, is_true in holds.items() if is_true))
