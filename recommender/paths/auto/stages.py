"""The stages of the search, and the traits that each needs of a problem. Every driver asks here.

A bound may ignore a rule, which only loosens it. But a stage that loses a feasible path, or
values one too low, fakes a proof. So a stage is skipped for a problem that lacks what it needs.
"""

from enum import Enum, auto

from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.traits import Trait, traits_of


class Stage(Enum):
    PRESOLVE = auto()
    COMPLETION_BOUNDS = auto()
    SPLIT_BOUNDS = auto()  # A bound on the last steps of a path also serves for earlier ones.
    SYMMETRY_BREAKING = auto()
    LAGRANGIAN = auto()
    SHARED_WALKS = auto()  # Edge elimination reads one table of walks for both directions.
    ANNEALING = auto()
    REGION_SURVEY = auto()
    BRANCH_AND_CUT = auto()
    BISECTION = auto()
    SMALL_SEARCH = auto()

    def supports(self, instance: Instance) -> bool:
        return NEEDS[self] in traits_of(instance)


# The walk bound, beam search, diving, edge elimination and branch and bound need nothing.
# The LP, the degree relaxation and shallow walks read scores that `positions.py` has relaxed.
NEEDS = {
    Stage.PRESOLVE: Trait.EVERY_STEP_COUNTS | Trait.POSITION_FREE,
    Stage.COMPLETION_BOUNDS: Trait.ADDITIVE,
    Stage.SPLIT_BOUNDS: Trait.ADDITIVE | Trait.POSITION_FREE,
    Stage.SYMMETRY_BREAKING: Trait.UNDIRECTED | Trait.UNCONSTRAINED | Trait.POSITION_FREE,
    Stage.LAGRANGIAN: Trait.ADDITIVE,
    Stage.SHARED_WALKS: Trait.REVERSIBLE,
    Stage.ANNEALING: Trait.ADDITIVE,
    Stage.REGION_SURVEY: Trait.ADDITIVE | Trait.UNANCHORED,
    Stage.BRANCH_AND_CUT: Trait.ADDITIVE,
    Stage.BISECTION: Trait.BOTTLENECK,
    Stage.SMALL_SEARCH: Trait.ADDITIVE,
}
