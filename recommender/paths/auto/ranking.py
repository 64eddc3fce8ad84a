"""From search states to ranked paths, each with its rank's bound."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Ints
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.pool import set_cutoff
from recommender.paths.auto.model.state import SearchState
from recommender.paths.problem import Problem


class Turn(NamedTuple):
    """`searches_left` includes this one. If it `is_last_length`, no other can fill its ranks."""

    searches_left: int
    is_last_length: bool


Solver = Callable[[SearchState, Turn], SearchState]  # It takes a search in its initial state.


class BoundedPath(NamedTuple):
    """At this path's rank, nothing is worth more than the larger of `value` and `bound`."""

    instance: Instance
    labels: Ints
    value: float
    bound: float


class Ranking(NamedTuple):
    """No path at all is worth more than `ceiling`."""

    found: list[BoundedPath]
    exhausted: bool
    ceiling: float
    paths_built: int = 0


def rank(instances: Sequence[Instance], problem: Problem, solve: Solver) -> Ranking:
    """The best paths of the `instances`, which are the problem at each of its lengths.

    Values and bounds are divided by the problem's `divisor`.
    """
    if search_count(problem) == 1:
        return _best_of(instances, problem, problem.top_k, solve, {})
    return _rank_apart(instances, problem, solve)


def search_count(problem: Problem) -> int:
    """One search of each length finds all ranks, unless they must keep apart."""
    keeps_apart = any(problem.max_shared(length) <= length for length in problem.lengths)
    return problem.top_k if keeps_apart else 1


def _best_of(
    instances: Sequence[Instance],
    problem: Problem,
    top_k: int,
    solve: Solver,
    ceilings: dict[int, float],
    later_ranks: int = 0,
) -> Ranking:
    """Length by length. The k-th best so far is the cutoff from which the next search starts.

    A path that was not found is worth at most the bound or the k-th value, so every rank shares
    that bound. `ceilings` has the most that a path of each length can be worth, and is updated.
    """
    found: list[BoundedPath] = []
    bound, paths_built = IMPOSSIBLE, 0
    instances = sorted(instances, key=lambda each: -ceilings.get(each.length, math.inf))
    for done, instance in enumerate(instances, start=1):
        state, divisor = SearchState.initial(instance, top_k), problem.divisor(instance.length)
        state.limit(ceiling := ceilings.get(instance.length, math.inf) * divisor)
        if len(found) == top_k:
            set_cutoff(state.pool, found[-1].value * divisor)
        searches_left = len(instances) * (later_ranks + 1) - done + 1
        state = solve(state, Turn(searches_left, is_last_length=done == len(instances)))
        bound = bound if state.is_proven else max(bound, state.bound / divisor)
        pool, paths_built = state.pool, paths_built + state.paths_built
        highest = max(state.bound, pool.value.max())
        if state.is_proven:  # With no path, nothing beats the cutoff that it was given.
            highest = pool.value.max() if state.has_path else min(state.cutoff, ceiling)
        ceilings[instance.length] = float(highest) / divisor
        found += (
            BoundedPath(instance, pool.path[row], float(pool.value[row]) / divisor, IMPOSSIBLE)
            for row in pool.best_first()
        )
        found = sorted(found, key=lambda path: -path.value)[:top_k]
    exhausted = bound == IMPOSSIBLE and len(found) < top_k
    highest = max(bound, found[0].value if found else IMPOSSIBLE)
    return Ranking([path._replace(bound=bound) for path in found], exhausted, highest, paths_built)


def _rank_apart(instances: Sequence[Instance], problem: Problem, solve: Solver) -> Ranking:
    """One search per rank, in which each better path is a group with a cap."""
    found: list[BoundedPath] = []
    ceilings: dict[int, float] = {}  # One more cap makes no path better, so they go on holding.
    exhausted, highest, paths_built = False, IMPOSSIBLE, 0
    for later_ranks in reversed(range(problem.top_k)):
        best, exhausted, ceiling, built = _best_of(
            instances, problem, 1, solve, ceilings, later_ranks
        )
        highest, paths_built = max(highest, ceiling), paths_built + built
        if not best:
            break
        found.append(best[0]._replace(bound=ceiling))
        labels, length = best[0].labels, best[0].instance.length
        instances = [
            each.with_cap(labels, _most_in_common(problem, length, each.length))
            for each in instances
        ]
    return Ranking(_best_first(found), exhausted, highest, paths_built)


def _most_in_common(problem: Problem, *lengths: int) -> int:
    """The limit of the shorter path, but never all its nodes, or it could be found twice."""
    return min(problem.max_shared(min(lengths)), *lengths)


def _best_first(found: list[BoundedPath]) -> list[BoundedPath]:
    """A search that was cut short can be outdone by a later one, which then takes its rank.

    The limit on overlap is the same for both paths of a pair, so it holds in any order.
    The bound of search i holds for any rank below all the paths of the searches before it.
    """
    order = np.argsort([-path.value for path in found], kind="stable")
    earliest_left = np.minimum.accumulate(order[::-1])[::-1]
    return [
        found[index]._replace(bound=found[search].bound)
        for index, search in zip(order, earliest_left, strict=True)
    ]
