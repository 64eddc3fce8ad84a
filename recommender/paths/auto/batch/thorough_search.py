"""A region's search with Python between its stages: for ranks that keep apart, or a high effort."""

import numpy as np

from recommender.jit.kernels import kernel
from recommender.paths.auto.batch.queries import Answers
from recommender.paths.auto.batch.regions import NODES, Region, region_instance
from recommender.paths.auto.batch.small_search import (
    MOST_COMPILED_EFFORT,
    Workspace,
    record_path,
    search_region,
)
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.ranking import rank
from recommender.paths.auto.rounds import search_briefly
from recommender.paths.problem import Problem

WORK_PER_EFFORT = 1_200_000

_search_region = kernel(search_region)


def search_thoroughly(
    problem: Problem,
    effort: float,
    region: Region,
    outside: float,
    workspace: Workspace,
    answers: Answers,
    query: int,
) -> None:
    """Answer the query whose region has been built, as `search_regions` does."""

    def solve(state: SearchState, _searches_left: int) -> SearchState:
        state.limit(_search_region(state.core, workspace, state.pool))
        if state.is_proven or effort <= MOST_COMPILED_EFFORT:
            return state
        return search_briefly(state, round(WORK_PER_EFFORT * effort * len(state.pool.value)))

    part = region_instance(region) if region.sizes[NODES] else None
    found, exhausted, _ = rank(part, problem, solve)
    answers.is_closed[query] = outside == IMPOSSIBLE
    if len(found) < answers.found[query]:
        kept = answers.bound[query * problem.top_k :][: answers.found[query]]
        unfound = SearchState.initial(part, 1).bound if part and not exhausted else IMPOSSIBLE
        np.maximum(kept, max(outside, unfound, *(path.value for path in found)), out=kept)
    else:
        answers.found[query] = len(found)
        answers.exhausted[query] = exhausted and outside == IMPOSSIBLE
        for row, path in enumerate(found, start=query * problem.top_k):
            assert part is not None
            record_path(part, path.labels, path.value, max(path.bound, outside), answers, row)
