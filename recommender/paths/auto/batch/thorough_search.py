"""A region's search with Python between its stages.

It is for ranks that keep apart, several lengths, or a high effort.
"""

from collections.abc import Sequence

from recommender.jit.kernels import kernel
from recommender.paths.auto.batch.regions import Region
from recommender.paths.auto.batch.small_search import (
    MOST_COMPILED_EFFORT,
    Workspace,
    search_region,
)
from recommender.paths.auto.model.restrict import NODES, part_in
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.ranking import Ranking, Turn, rank
from recommender.paths.auto.rounds import search_briefly
from recommender.paths.problem import Problem

WORK_PER_EFFORT = 1_200_000

_search_region = kernel(search_region)


def search_thoroughly(
    problem: Problem, effort: float, rooms: Sequence[tuple[Region, Workspace]]
) -> Ranking:
    """Search the regions that have just been built, one for each length."""

    def solve(state: SearchState, _turn: Turn) -> SearchState:
        if not state.is_proven:
            _, workspace = rooms[problem.lengths.index(state.core.length)]
            state.limit(_search_region(state.core, workspace, state.pool))
        if state.is_proven or effort <= MOST_COMPILED_EFFORT:
            return state
        return search_briefly(state, round(WORK_PER_EFFORT * effort * len(state.pool.value)))

    parts = [part_in(region.room, region.sizes) for region, _ in rooms if region.sizes[NODES]]
    return rank(parts, problem, solve)
