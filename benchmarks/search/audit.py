"""Holds an outcome against what is known of its instance."""

from benchmarks.search.instances import Reference, objective_of
from benchmarks.search.trial import Outcome

# The reference rounds best-known weights to six decimals, and their bounds to four.
_TOLERANCE = 1e-6
_BOUND_TOLERANCE = 1e-4


def is_at_least(graph: str, weight: float, other: float, tolerance: float = _TOLERANCE) -> bool:
    """Whether `weight` is as good as `other`, for the graph's objective."""
    sign = 1 if objective_of(graph) == "heaviest" else -1
    return sign * (weight - other) >= -tolerance


def fault(outcome: Outcome, reference: Reference | None) -> str | None:
    """What is wrong with an answer, if anything. Being slow or short of the best is no fault."""
    if outcome.failure:
        return outcome.failure
    if not outcome.paths_are_valid:
        return "a path is not in the graph, is repeated or is weighed wrongly"
    if reference is None:
        return None
    graph = reference.graph
    ranks = zip(outcome.weights, outcome.bounds, reference.weights, strict=False)
    for rank, (weight, bound, known) in enumerate(ranks, start=1):
        if not is_at_least(graph, bound, known):
            return f"rank {rank} has the bound {bound}, but a path of {known} is known"
        if reference.is_optimal and not is_at_least(graph, known, weight):
            return f"rank {rank} weighs {weight}, which beats the optimum {known}"
        if reference.bound and not is_at_least(graph, reference.bound, weight, _BOUND_TOLERANCE):
            return f"rank {rank} weighs {weight}, which beats the bound {reference.bound}"
    return None
