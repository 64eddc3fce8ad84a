"""Presolve: search the best edges alone, then drop the edges too light for any better path.

With k paths worth at least c, an edge matters only if gain + (the best length - 1 other gains)
+ (the best scores) >= c. On a large graph, most edges then need not even be indexed.
"""

import numpy as np

from recommender.jit.kernels import Flags, Floats
from recommender.paths.auto.model.objective import IMPOSSIBLE, MIN, ROUNDING, Scale
from recommender.paths.auto.model.pool import Pool
from recommender.paths.auto.model.restrict import instances_of
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.ranking import search_count
from recommender.paths.auto.rounds import search_briefly
from recommender.paths.auto.stages import Stage
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem

PRESOLVE_EDGES = (2_000, 32_000)  # The second is for sparse graphs, whose best edges lie far apart.
LEAST_EDGES_PER_KEPT = 8
PRESOLVE_WORK = 3_000_000


def presolve(graph: Graph, problem: Problem, scale: Scale) -> tuple[Graph, Pool | None]:
    """Some good paths, and a graph that holds them and every better one."""
    has_ends = problem.start is not None or problem.end is not None
    is_tied = has_ends or bool(problem.rules and problem.rules.required)
    if is_tied or search_count(problem) > 1 or problem.min_length is not None:
        return graph, None
    gains = scale.gains(graph.weights)
    for count in PRESOLVE_EDGES:
        if not problem.length < count < graph.edge_count // LEAST_EDGES_PER_KEPT:
            continue
        best_gains = _largest(gains, count)
        sparsified = _only(graph, gains >= best_gains[0])
        if sparsified is graph or not (instances := instances_of(sparsified, problem, scale)):
            continue
        (instance,) = instances
        if not Stage.PRESOLVE.supports(instance):
            break
        pool = search_briefly(SearchState.initial(instance, problem.top_k), PRESOLVE_WORK).pool
        worst = float(pool.value.min())
        if worst > IMPOSSIBLE:
            least_gain = worst if scale.fold == MIN else _least_gain(worst, best_gains, problem)
            return _only(graph, gains >= least_gain), pool
    return graph, None


def _largest(gains: Floats, count: int) -> Floats:
    """The `count` largest gains, ascending. A sample spares most of them the partition."""
    likely = gains[gains >= np.partition(gains[::32], -count // 8)[-count // 8]]
    return np.sort(np.partition(likely if len(likely) >= count else gains, -count)[-count:])


def _least_gain(value: float, best_gains: Floats, problem: Problem) -> float:
    """With a poorer edge, even the best other edges and scores do not add up to `value`."""
    rest = best_gains[len(best_gains) - problem.length + 1 :]
    if problem.rules is not None and problem.rules.scores is not None:
        rest = np.concatenate([rest, np.sort(problem.rules.scores)[-problem.length - 1 :]])
    magnitude = abs(value) + np.abs(rest).sum()
    return float(value - rest.sum() - 2 * (problem.length + 1) * ROUNDING * magnitude)


def _only(graph: Graph, kept: Flags) -> Graph:
    """The graph of the kept edges; or all of it, if a copy would save little."""
    return graph if 2 * np.count_nonzero(kept) > len(kept) else graph.with_edges(kept)
