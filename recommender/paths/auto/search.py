"""One search of a whole graph, on two cores, within a time limit."""

from time import perf_counter

from recommender.jit.kernels import load_kernels
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import Scale
from recommender.paths.auto.model.pool import merge
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.portfolio import run_portfolio
from recommender.paths.auto.presolve import presolve
from recommender.paths.auto.ranking import rank, report
from recommender.paths.graph import Graph
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult

# A search with no path at all may run this much over its limit, since any path beats none.
GRACE_SECONDS = 0.4
REPORTING_SECONDS_PER_PATH = 1e-4


def search(graph: Graph, problem: Problem, limits: Limits) -> SearchResult:
    """The best paths found within `limits.time_limit`. Compiling is not on the clock."""
    load_kernels()
    started = perf_counter()
    reporting = min(problem.top_k * REPORTING_SECONDS_PER_PATH, limits.time_limit / 2)
    deadline = started + limits.time_limit - reporting
    scale = Scale.of(problem, graph.weights)
    relevant, incumbents = presolve(graph, problem, scale)
    instance = Instance.of(relevant, problem, scale)
    last_call = max(deadline, perf_counter()) + GRACE_SECONDS

    def solve(state: SearchState, searches_left: int) -> SearchState:
        if incumbents is not None:
            merge(state.pool, incumbents)
        now = perf_counter()
        # Early ranks get more than an even share: they matter most, and later ones inherit bounds.
        turn_ends = now + (deadline - now) * 1.5 / (searches_left + 0.5)

        def is_late(has_path: bool) -> bool:
            return perf_counter() > (turn_ends if has_path else last_call)

        return state if state.is_proven or now > last_call else run_portfolio(state, is_late)

    result = report(rank(instance, problem, solve), instance, problem, scale)
    result.stats.edge_reads = graph.edge_count
    result.stats.search_seconds = perf_counter() - started
    return result
