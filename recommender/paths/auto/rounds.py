"""The combinatorial search: every stage in turn, in rounds of geometrically growing work.

Which stage an instance needs, and how much of it, is not known beforehand. Doubling gets within a
small factor of the best choice, and each round starts from a higher cutoff and a smaller core.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from recommender.jit.kernels import Longs
from recommender.paths.auto.bounds.branch_and_bound import branch_and_bound
from recommender.paths.auto.bounds.completion import build_walks
from recommender.paths.auto.bounds.edge_elimination import eliminate_edges, within_reach
from recommender.paths.auto.bounds.lagrangian import lagrangian_walks
from recommender.paths.auto.bounds.symmetry import with_twins
from recommender.paths.auto.bounds.walk_relaxation import MOST_WALK_ENTRIES, WalkTable, deepest
from recommender.paths.auto.heuristics.diving import dive
from recommender.paths.auto.heuristics.iterated_local_search import (
    guided_beam,
    iterated_local_search,
)
from recommender.paths.auto.heuristics.large_neighbourhood import (
    NODES_PER_STEP,
    around_incumbent,
    promising_regions,
)
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.model.traits import Trait, traits_of
from recommender.paths.auto.runtime.work_units import (
    PATHS_BUILT,
    SPENT,
    OutOfWorkError,
    new_counter,
)
from recommender.paths.auto.stages import Stage

LEAST_EFFORT = 150_000
SMALL_EFFORT = 5_000_000  # Rounds below this are mostly Python, so there should be few of them.
LEAST_ELIMINATION_EFFORT = 1_000_000  # Below this, the copy costs more than it saves.
LEAST_SUBGRADIENT_STEPS = 10
OVERTIME = 8
REGIONS_PER_ROUND = 4
LEAST_REGION_EFFORT = 30_000_000  # Most searches end sooner than a survey of regions would.
FRUITLESS_SHARES = (1, 1, 1, 2, 4, 8)  # Divide the effort on paths, by rounds without a better one.


def rounds(
    state: SearchState, counter: Longs, *, with_neighbourhoods: bool = True
) -> Iterator[None]:
    """Search for ever, pausing after each stage. The caller stops once `state` is proven."""
    if Trait.UNANCHORED not in traits_of(state.core):
        state.narrow(within_reach(state.core))
        yield
    effort = max(LEAST_EFFORT, 2 * _layer_work(state.core))
    is_stuck, fruitless_rounds, regions = False, 0, promising_regions(state, counter)
    while True:
        core, bound, cutoff = state.core, state.bound, state.cutoff
        # Time goes to finding paths when proving has got nowhere, and the other way round.
        finding = effort // FRUITLESS_SHARES[min(fruitless_rounds, len(FRUITLESS_SHARES) - 1)]
        yield from _round(state, counter, effort, finding, finding * (4 if is_stuck else 1))
        is_stuck = state.core is core and state.bound == bound
        if with_neighbourhoods and effort > LEAST_REGION_EFFORT:
            for region in islice(regions, REGIONS_PER_ROUND):
                search_subgraph(state, region, counter, finding // REGIONS_PER_ROUND)
                yield
        for factor in NODES_PER_STEP if with_neighbourhoods and state.has_path else ():
            search_subgraph(state, around_incumbent(state, factor, counter), counter, finding)
            yield
        is_fruitless = effort > SMALL_EFFORT and state.cutoff == cutoff > IMPOSSIBLE
        fruitless_rounds = fruitless_rounds + 1 if is_fruitless else 0
        effort *= 2 if effort > SMALL_EFFORT else 4


def search_briefly(state: SearchState, work: int) -> SearchState:
    """Search in this thread for about `work`; for a few times as long, if paths are missing."""
    counter = new_counter(OVERTIME * work)
    with suppress(OutOfWorkError):
        for _ in rounds(state, counter, with_neighbourhoods=False):
            if state.is_proven or (counter[SPENT] > work and state.cutoff > IMPOSSIBLE):
                break
    state.paths_built = int(counter[PATHS_BUILT])
    return state


def search_subgraph(state: SearchState, part: Instance | None, counter: Longs, work: int) -> None:
    """Pool the good paths of a promising part of the graph. Its bounds are of no use outside it."""
    if part is not None:
        local, until = SearchState(part, part, state.pool, state.bound), counter[SPENT] + work
        for _ in rounds(local, counter, with_neighbourhoods=False):
            if local.is_proven or state.is_proven or counter[SPENT] > until:
                break


def _round(
    state: SearchState, counter: Longs, effort: int, finding: int, exploring: int
) -> Iterator[None]:
    core = state.core
    walks = _bound(state, core, WalkTable.blank(core, _depth(core, effort)), counter, effort)
    yield
    guided_beam(state, core, walks, counter, finding // 2)
    if not state.has_path:
        dive(core, walks, state.pool, counter)
    yield
    iterated_local_search(state, core, walks, counter, exploring)
    yield
    _eliminate(state, core, walks, counter, effort)
    yield
    if _can_afford_lagrangian(state, effort) and Stage.LAGRANGIAN.supports(core):
        smaller = state.core
        penalised = lagrangian_walks(smaller, state.cutoff, counter, effort)
        penalised = _bound(state, smaller, penalised, counter, effort // 2)
        yield
        if penalised.opening.max() < walks.opening.max():
            core, walks = smaller, penalised
            guided_beam(state, core, walks, counter, finding // 2)
            yield
            iterated_local_search(state, core, walks, counter, finding)
            _eliminate(state, core, walks, counter, effort)
            yield
    state.limit(branch_and_bound(core, walks, state.pool, counter, effort))
    yield


def _layer_work(core: Instance) -> int:
    return 20 * core.node_count + 4 * core.size


def _depth(core: Instance, effort: int) -> int:
    """Only a full table leads a beam to a fixed end, or knows the scores by position."""
    is_full = core.end != ANYWHERE or Trait.POSITION_FREE not in traits_of(core)
    wanted = core.length if is_full else 2 * effort // _layer_work(core)
    return max(1, min(wanted, deepest(core)))


def _can_afford_lagrangian(state: SearchState, effort: int) -> bool:
    core = state.core
    steps = effort // (core.length * _layer_work(core))
    fits = core.length * core.node_count < MOST_WALK_ENTRIES // 4
    return state.cutoff > IMPOSSIBLE and fits and steps >= LEAST_SUBGRADIENT_STEPS


def _bound(
    state: SearchState, core: Instance, walks: WalkTable, counter: Longs, work: int
) -> WalkTable:
    if len(state.pool.value) == 1 and state.has_path and Stage.SYMMETRY_BREAKING.supports(core):
        walks = with_twins(core, walks, counter)
    build_walks(core, walks, state.pool, counter, work)
    state.limit(float(walks.opening.max()))
    return walks


def _eliminate(
    state: SearchState, core: Instance, ahead: WalkTable, counter: Longs, effort: int
) -> None:
    if effort < LEAST_ELIMINATION_EFFORT:
        return
    behind = ahead
    if not Stage.SHARED_WALKS.supports(core):
        score = ahead.score[::-1].copy()  # What is ahead of a node there is behind it here.
        behind = WalkTable.blank(core, ahead.depth)._replace(score=score, offset=ahead.offset)
        build_walks(core.mirror(), behind, state.pool, counter, 0)
    state.narrow(eliminate_edges(core, ahead, behind, state.cutoff, counter))
