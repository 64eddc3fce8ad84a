"""From search states to ranked paths, each with its rank's bound."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Ints
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.state import SearchState
from recommender.paths.problem import Problem

# Takes a search in its initial state and the number of searches left, this one included.
Solver = Callable[[SearchState, int], SearchState]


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


NO_PATHS = Ranking([], exhausted=True, ceiling=IMPOSSIBLE)


def rank(instance: Instance | None, problem: Problem, solve: Solver) -> Ranking:
    if instance is None:
        return NO_PATHS
    if search_count(problem) == 1:
        return _ranking(solve(SearchState.initial(instance, problem.top_k), 1))
    return _rank_apart(instance, problem.top_k, _max_shared(problem), solve)


def search_count(problem: Problem) -> int:
    """One search finds all ranks, unless they must keep apart."""
    return problem.top_k if _max_shared(problem) <= problem.length else 1


def _max_shared(problem: Problem) -> int:
    limit = problem.rules.max_shared if problem.rules else None
    return problem.length + 1 if limit is None else limit


def _ranking(state: SearchState) -> Ranking:
    """Fewer than i paths in the pool beat its i-th, and none outside it beats the bound."""
    pool, bound = state.pool, IMPOSSIBLE if state.is_proven else state.bound
    found = [
        BoundedPath(state.whole, pool.path[row], float(pool.value[row]), bound)
        for row in pool.best_first()
    ]
    exhausted = state.is_proven and len(found) < len(pool.value)
    return Ranking(found, exhausted, max(bound, float(pool.value.max())), state.paths_built)


def _rank_apart(instance: Instance, top_k: int, max_shared: int, solve: Solver) -> Ranking:
    """One search per rank, in which each better path is a group with a cap."""
    found: list[BoundedPath] = []
    ceiling, exhausted, paths_built = math.inf, False, 0
    while len(found) < top_k:
        state = SearchState.initial(instance, 1)
        state.limit(ceiling)  # One more cap makes no path better.
        best, exhausted, _, built = _ranking(solve(state, top_k - len(found)))
        paths_built += built
        if not best:
            break
        ceiling = max(best[0].value, best[0].bound)
        found.append(best[0]._replace(bound=ceiling))
        instance = instance.with_cap(best[0].labels, max_shared)
    highest = found[0].bound if found else IMPOSSIBLE if exhausted else state.bound
    return Ranking(_best_first(found), exhausted, highest, paths_built)


def _best_first(found: list[BoundedPath]) -> list[BoundedPath]:
    """A search that was cut short can be outdone by a later one, which then takes its rank.

    The bound of search i holds for any rank below all the paths of the searches before it.
    """
    order = np.argsort([-path.value for path in found], kind="stable")
    earliest_left = np.minimum.accumulate(order[::-1])[::-1]
    return [
        found[index]._replace(bound=found[search].bound)
        for index, search in zip(order, earliest_left, strict=True)
    ]
