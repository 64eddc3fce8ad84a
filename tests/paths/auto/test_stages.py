"""Each stage, forced to be the one that answers."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.auto.bounds.branch_and_bound import branch_and_bound
from recommender.paths.auto.bounds.completion import build_walks
from recommender.paths.auto.bounds.edge_elimination import eliminate_edges, within_reach
from recommender.paths.auto.bounds.lagrangian import lagrangian_walks
from recommender.paths.auto.bounds.symmetry import with_twins
from recommender.paths.auto.bounds.walk_relaxation import WalkTable
from recommender.paths.auto.heuristics.beam_search import BeamSettings, search_beam
from recommender.paths.auto.heuristics.diving import dive
from recommender.paths.auto.heuristics.two_opt_annealing import anneal
from recommender.paths.auto.model.objective import IMPOSSIBLE, SUM
from recommender.paths.auto.model.pool import Pool, merge
from recommender.paths.auto.runtime.work_units import PATHS_BUILT, UNLIMITED, new_counter
from recommender.paths.auto.search import search
from recommender.paths.auto.stages import Stage
from recommender.paths.problem import Limits, Problem
from recommender.paths.rules import Caps, Rules
from tests.paths.auto.cases import (
    BUDGETS,
    PLENTY,
    RULES,
    clustered_graph,
    initial,
    prove,
    ruled,
    solved_by,
    tighten_cutoff,
    walks_of,
    with_clones,
)
from tests.paths.auto.oracle import check
from tests.paths.brute_force import make_graph

depths = st.integers(1, 7)


def fill_with_runners_up(state):
    """Give the pool a cutoff, but leave the best path to be found."""
    core, best = state.core, Pool.empty(len(state.pool.value) + 2, state.core.length)
    branch_and_bound(core, walks_of(core, 1), best, new_counter(), PLENTY)
    best.value[best.best_first()[:2]] = IMPOSSIBLE
    merge(state.pool, best)


@pytest.mark.slow
@settings(max_examples=150)
@given(ruled(), depths)
def test_depth_first_search_with_a_table_of_any_depth(case, depth):
    result = solved_by(lambda state: prove(state, walks_of(state.core, depth)), *case)
    check(*case, result, complete=True)


@pytest.mark.slow
@settings(max_examples=150)
@given(ruled(aggregates=["sum", "product"]), depths, st.sampled_from([500, 3_000, PLENTY]))
def test_exact_completions_lose_no_path_however_few_are_paid_for(case, depth, work):
    def solve(state):
        fill_with_runners_up(state)
        prove(state, walks_of(state.core, depth, state.pool, work))

    check(*case, solved_by(solve, *case), complete=True)


@pytest.mark.slow
@settings(max_examples=150)
@given(ruled(aggregates=["sum", "product"]))
def test_multipliers_lose_no_path(case):
    def solve(state):
        fill_with_runners_up(state)
        core, cutoff = state.core, max(state.cutoff, -100.0)
        penalised = lagrangian_walks(core, cutoff, new_counter(), 100_000)
        prove(state, build_walks(core, penalised, state.pool, new_counter(), PLENTY))

    check(*case, solved_by(solve, *case), complete=True)


@pytest.mark.slow
@settings(max_examples=200)
@given(ruled(), depths)
def test_reduction_loses_no_path(case, depth):
    def solve(state):
        fill_with_runners_up(state)
        state.narrow(within_reach(state.core))
        core = state.core
        ahead, behind = (walks_of(c, depth, state.pool, PLENTY) for c in (core, core.mirror()))
        state.narrow(eliminate_edges(core, ahead, behind, state.cutoff, new_counter()))
        prove(state, walks_of(state.core, depth))

    check(*case, solved_by(solve, *case), complete=True)


@settings(max_examples=150)
@given(with_clones(), st.booleans())
def test_taking_twins_in_order_loses_no_best_path(case, is_penalised):
    def solve(state):
        core = state.core
        tighten_cutoff(state)
        walks = WalkTable.blank(core, core.length)
        if is_penalised and core.fold == SUM:
            walks = lagrangian_walks(core, max(state.cutoff, -100.0), new_counter(), 100_000)
        if Stage.SYMMETRY_BREAKING.supports(core):
            walks = with_twins(core, walks, new_counter())
        prove(state, build_walks(core, walks, state.pool, new_counter(), PLENTY))

    check(*case, solved_by(solve, *case), complete=True)


def test_twins_are_found_and_spare_the_search_their_orders():
    clique = [(a, b, 1.0) for a, b in combinations(range(9), 2)]
    graph = make_graph(
        [*clique, *((node, 9, 0.5) for node in range(9)), (9, 10, 0.1), (0, 11, 0.1)]
    )
    state, counter = initial(graph, Problem(10)), new_counter()
    walks = with_twins(state.core, WalkTable.blank(state.core, 10), counter)
    assert walks.twin.tolist() == [-1, -1, 1, 2, 3, 4, 5, 6, 7, -1, -1, -1]
    build_walks(state.core, walks, state.pool, counter, 0)
    assert branch_and_bound(state.core, walks, state.pool, counter, PLENTY) == IMPOSSIBLE
    assert state.pool.value[0] == pytest.approx(8.6)
    assert counter[PATHS_BUILT] < 1_000


def test_completions_and_multipliers_tighten_the_bound():
    graph, problem = clustered_graph(4, clusters=3), Problem(12)
    optimum = search(graph, problem, Limits()).paths[0].weight
    state = initial(graph, problem)
    core, pool = state.core, state.pool
    pool.cutoff[0] = optimum - 0.05
    plain, tails = walks_of(core, 12), walks_of(core, 12, pool, PLENTY)
    penalised = lagrangian_walks(core, optimum, new_counter(), PLENTY)
    build_walks(core, penalised, pool, new_counter(), 0)
    assert optimum - 1e-9 <= tails.opening.max() < plain.opening.max() - 0.2
    assert optimum - 1e-9 <= penalised.opening.max() < plain.opening.max() - 0.05


def test_reduction_keeps_only_the_cluster_that_can_beat_the_cutoff():
    graph = clustered_graph(4)
    graph.weights[graph.targets < 6] += 1
    core = initial(graph, Problem(4)).core
    walks = walks_of(core, 4)
    assert eliminate_edges(core, walks, walks, 7.0, new_counter()).label.tolist() == [
        0,
        1,
        2,
        3,
        4,
        5,
    ]


@pytest.mark.slow
@settings(max_examples=100)
@given(
    ruled(among=[rule for rule in RULES if rule not in (*BUDGETS, "max_shared")]),
    st.sampled_from([0, 2, 7]),
)
def test_a_wide_beam_finds_the_best_path(case, lookahead):
    graph, problem = case[0], replace(case[1], top_k=1)

    def solve(state):
        core = state.core
        settings = BeamSettings(
            lookahead if problem.end is None else core.length, UNLIMITED, 32, seed=1
        )
        search_beam(core, walks_of(core, 7), state.pool, new_counter(), 10**7, settings)
        state.limit(IMPOSSIBLE)  # Claim a proof, for the oracle to refute.

    check(graph, problem, solved_by(solve, graph, problem), complete=True)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"start": 0, "end": 7},
        {"objective": "lightest", "end": 7},
        {"rules": Rules(scores=np.linspace(0, 1, 12))},
        {"rules": Rules(caps=(Caps(np.arange(12), np.arange(12) % 4, np.full(4, 2)),))},
    ],
)
def test_annealing_takes_a_poor_path_to_the_best(directed, options):
    graph = clustered_graph(5, clusters=1, size=12, directed=directed)
    graph = replace(graph, weights=np.random.default_rng(5).random(graph.edge_count))
    problem = Problem(7, **options)

    def solve(state):
        path = np.arange(8, dtype=np.int32)
        anneal(
            state.whole,
            path,
            state.pool,
            new_counter(),
            20_000_000,
            relative_temperature=2.0,
            seed=1,
        )

    best = search(graph, problem, Limits()).paths[0]
    assert solved_by(solve, graph, problem).paths[0].score == best.score


@pytest.mark.slow
@settings(max_examples=100)
@given(ruled())
def test_a_dive_keeps_the_rules(case):
    def solve(state):
        dive(state.core, walks_of(state.core, 1), state.pool, new_counter())

    check(*case, solved_by(solve, *case), complete=False)


def test_a_dive_finds_a_long_way_through_a_grid():
    side, rng = 40, np.random.default_rng(0)
    across = [(node, node + 1) for node in range(side**2) if (node + 1) % side]
    down = [(node, node + side) for node in range(side**2 - side)]
    graph = make_graph([(*ends, rng.random()) for ends in across + down])
    state = initial(graph, Problem(500))
    dive(state.core, walks_of(state.core, 1), state.pool, new_counter())
    assert state.has_path
