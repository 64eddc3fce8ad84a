"""One search of a whole graph, on two cores, within a time limit."""

import logging
from collections.abc import Sequence
from time import perf_counter, process_time

import numpy as np

from recommender.jit.kernels import load_kernels
from recommender.paths.auto.answers import result_of
from recommender.paths.auto.lp.branch_and_cut import WarmStart
from recommender.paths.auto.model.objective import IMPOSSIBLE, Scale
from recommender.paths.auto.model.pool import merge
from recommender.paths.auto.model.restrict import instances_of
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.portfolio import run_portfolio
from recommender.paths.auto.presolve import presolve
from recommender.paths.auto.ranking import Turn, rank
from recommender.paths.graph import Graph
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult, proven_ratio

logger = logging.getLogger(__name__)

# Any path beats none. So a search that has none goes on until this long after its limit, by the
# clock and in processor time too: on a busy machine, the clock says little of the work done.
GRACE_SECONDS = 0.4
REPORTING_SECONDS_PER_PATH = 1e-4
FIRST_REPORT_SECONDS = 2.0


def search(graph: Graph, problem: Problem, limits: Limits) -> SearchResult:
    """The best paths found within `limits.time_limit`. Compiling is not on the clock."""
    load_kernels()
    started, processor_deadline = perf_counter(), process_time() + limits.time_limit
    reporting = min(problem.top_k * REPORTING_SECONDS_PER_PATH, limits.time_limit / 2)
    deadline = started + limits.time_limit - reporting
    scale = Scale.of(problem, graph.weights)
    relevant, incumbents = presolve(graph, problem, scale)
    instances = instances_of(relevant, problem, scale)
    last_call = max(deadline, perf_counter()) + GRACE_SECONDS
    processor_last_call = max(processor_deadline, process_time()) + GRACE_SECONDS
    closing, warm = _ClosingGap(scale, started), WarmStart()

    def must_give_up() -> bool:
        return perf_counter() > last_call and process_time() > processor_last_call

    def is_settled(state: SearchState) -> bool:
        # The margin keeps the ratio at 1 - gap when the bound is rounded outwards.
        return state.bound <= scale.within(limits.gap * (1 - 1e-6), state.cutoff)

    def solve(state: SearchState, turn: Turn) -> SearchState:
        if incumbents is not None:
            merge(state.pool, incumbents)
        now, processor_now = perf_counter(), process_time()
        # Early ranks get more than an even share: they matter most, and later ones inherit bounds.
        share = 1.5 / (turn.searches_left + 0.5)
        turn_ends = now + (deadline - now) * share
        processor_turn_ends = processor_now + (processor_last_call - processor_now) * share

        def is_late(states: Sequence[SearchState]) -> bool:
            closing.report(states, problem.divisor(state.whole.length))
            if any(each.has_path or each.cutoff > IMPOSSIBLE for each in states):
                return perf_counter() > turn_ends
            if turn.is_last_length:
                return must_give_up()
            return perf_counter() > turn_ends and process_time() > processor_turn_ends

        if is_settled(state) or must_give_up():
            return state
        return run_portfolio(state, is_late, is_settled=is_settled, warm=warm)

    result = result_of(rank(instances, problem, solve), problem, scale)
    result.stats.edge_reads = graph.edge_count
    result.stats.search_seconds = perf_counter() - started
    return result


class _ClosingGap:
    """Logs the best score and the bound of a long search, at intervals that grow by half."""

    def __init__(self, scale: Scale, started: float) -> None:
        self._scale, self._started, self._due = scale, started, FIRST_REPORT_SECONDS

    def report(self, states: Sequence[SearchState], divisor: int) -> None:
        seconds = perf_counter() - self._started
        best = max(float(state.pool.value.max()) for state in states)
        if seconds < self._due or best == IMPOSSIBLE:
            return
        self._due = max(seconds * 1.5, seconds + FIRST_REPORT_SECONDS)
        highest = max(best, min(state.bound for state in states))
        score, bound = self._scale.in_user_units(np.array([best, highest]) / divisor)
        ratio = proven_ratio(score, bound)
        logger.info(
            "Searching for %.0f s: best %.6g, bound %.6g, ratio %.3f.", seconds, score, bound, ratio
        )
