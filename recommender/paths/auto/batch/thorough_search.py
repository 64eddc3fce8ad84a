"""A region's search with Python between its stages: for ranks that keep apart, or a high effort."""

from recommender.jit.kernels import kernel
from recommender.paths.auto.batch.regions import Region
from recommender.paths.auto.batch.small_search import (
    MOST_COMPILED_EFFORT,
    Workspace,
    search_region,
)
from recommender.paths.auto.model.restrict import NODES, part_in
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.ranking import Ranking, rank
from recommender.paths.auto.rounds import search_briefly
from recommender.paths.problem import Problem

WORK_PER_EFFORT = 1_200_000

_search_region = kernel(search_region)


def search_thoroughly(
    problem: Problem, effort: float, region: Region, workspace: Workspace
) -> Ranking:
    """Search the region that has just been built."""

    def solve(state: SearchState, _searches_left: int) -> SearchState:
        state.limit(_search_region(state.core, workspace, state.pool))
        if state.is_proven or effort <= MOST_COMPILED_EFFORT:
            return state
        return search_briefly(state, round(WORK_PER_EFFORT * effort * len(state.pool.value)))

    part = part_in(region.room, region.sizes) if region.sizes[NODES] else None
    return rank(part, problem, solve)
