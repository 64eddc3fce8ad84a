"""Each stage, forced to be the one that answers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.auto.anneal import anneal
from recommender.paths.auto.beam import Style, search_beam
from recommender.paths.auto.depth_first import search_depth_first
from recommender.paths.auto.gains import IMPOSSIBLE
from recommender.paths.auto.meter import UNLIMITED, new_meter
from recommender.paths.auto.plunge import plunge
from recommender.paths.auto.pool import Pool, merge
from recommender.paths.auto.reduce import reduced, within_reach
from recommender.paths.auto.search import search
from recommender.paths.auto.tails import build_walks
from recommender.paths.auto.tolls import tolled_walks
from recommender.paths.auto.walks import Walks
from recommender.paths.problem import Limits, Problem
from recommender.paths.rules import Caps, Rules
from tests.paths.auto.cases import at_outset, clustered_graph, ruled, solved_by
from tests.paths.auto.oracle import check
from tests.paths.brute_force import make_graph

PLENTY = 10**9
depths = st.integers(1, 7)


def walks_of(instance, depth, pool=None, tail_ticks=0):
    blank = Walks.blank(instance, min(depth, instance.length))
    pool = pool or Pool.empty(1, instance.length)
    return build_walks(instance, blank, pool, new_meter(), tail_ticks)


def prove(progress, walks):
    progress.limit(search_depth_first(progress.core, walks, progress.pool, new_meter(), PLENTY))


def fill_with_runners_up(progress):
    """Give the pool a cutoff, but leave the best path to be found."""
    core, best = progress.core, Pool.empty(len(progress.pool.value) + 2, progress.core.length)
    search_depth_first(core, walks_of(core, 1), best, new_meter(), PLENTY)
    best.value[best.best_first()[:2]] = IMPOSSIBLE
    merge(progress.pool, best)


@settings(max_examples=150)
@given(ruled(), depths)
def test_depth_first_search_with_a_table_of_any_depth(case, depth):
    result = solved_by(lambda progress: prove(progress, walks_of(progress.core, depth)), *case)
    check(*case, result, complete=True)


@settings(max_examples=150)
@given(ruled(aggregates=["sum", "product"]), depths, st.sampled_from([500, 3_000, PLENTY]))
def test_exact_tails_lose_no_path_however_few_are_paid_for(case, depth, ticks):
    def solve(progress):
        fill_with_runners_up(progress)
        prove(progress, walks_of(progress.core, depth, progress.pool, ticks))

    check(*case, solved_by(solve, *case), complete=True)


@settings(max_examples=150)
@given(ruled(aggregates=["sum", "product"]))
def test_tolls_lose_no_path(case):
    def solve(progress):
        fill_with_runners_up(progress)
        core, cutoff = progress.core, max(progress.cutoff, -100.0)
        tolled = tolled_walks(core, cutoff, new_meter(), 100_000)
        prove(progress, build_walks(core, tolled, progress.pool, new_meter(), PLENTY))

    check(*case, solved_by(solve, *case), complete=True)


@settings(max_examples=200)
@given(ruled(), depths)
def test_reduction_loses_no_path(case, depth):
    def solve(progress):
        fill_with_runners_up(progress)
        progress.narrow(within_reach(progress.core))
        core = progress.core
        ahead, behind = (walks_of(c, depth, progress.pool, PLENTY) for c in (core, core.mirror()))
        progress.narrow(reduced(core, ahead, behind, progress.cutoff, new_meter()))
        prove(progress, walks_of(progress.core, depth))

    check(*case, solved_by(solve, *case), complete=True)


def test_tails_and_tolls_tighten_the_bound():
    graph, problem = clustered_graph(4, clusters=3), Problem(12)
    optimum = search(graph, problem, Limits()).paths[0].weight
    progress = at_outset(graph, problem)
    core, pool = progress.core, progress.pool
    pool.cutoff[0] = optimum - 0.05
    plain, tails = walks_of(core, 12), walks_of(core, 12, pool, PLENTY)
    tolled = tolled_walks(core, optimum, new_meter(), PLENTY)
    build_walks(core, tolled, pool, new_meter(), 0)
    assert optimum - 1e-9 <= tails.opening.max() < plain.opening.max() - 0.2
    assert optimum - 1e-9 <= tolled.opening.max() < plain.opening.max() - 0.05


def test_reduction_keeps_only_the_cluster_that_can_beat_the_cutoff():
    graph = clustered_graph(4)
    graph.weights[graph.targets < 6] += 1
    core = at_outset(graph, Problem(4)).core
    walks = walks_of(core, 4)
    assert reduced(core, walks, walks, 7.0, new_meter()).label.tolist() == [0, 1, 2, 3, 4, 5]


@settings(max_examples=100)
@given(ruled({"allowed", "scores", "caps"}) | ruled(set()), st.sampled_from([0, 2, 7]))
def test_a_wide_beam_finds_the_best_path(case, foresight):
    graph, problem = case[0], replace(case[1], top_k=1)

    def solve(progress):
        core = progress.core
        style = Style(foresight if problem.end is None else core.length, UNLIMITED, 32, seed=1)
        search_beam(core, walks_of(core, 7), progress.pool, new_meter(), 10**7, style)
        progress.limit(IMPOSSIBLE)  # Claim a proof, for the oracle to refute.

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

    def solve(progress):
        path = np.arange(8, dtype=np.int32)
        anneal(progress.whole, path, progress.pool, new_meter(), 20_000_000, heat=2.0, seed=1)

    best = search(graph, problem, Limits()).paths[0]
    assert solved_by(solve, graph, problem).paths[0].score == best.score


@settings(max_examples=100)
@given(ruled())
def test_a_plunge_keeps_the_rules(case):
    def solve(progress):
        plunge(progress.core, walks_of(progress.core, 1), progress.pool, new_meter())

    check(*case, solved_by(solve, *case), complete=False)


def test_a_plunge_finds_a_long_way_through_a_grid():
    side, dice = 40, np.random.default_rng(0)
    across = [(node, node + 1) for node in range(side**2) if (node + 1) % side]
    down = [(node, node + side) for node in range(side**2 - side)]
    graph = make_graph([(*ends, dice.random()) for ends in across + down])
    progress = at_outset(graph, Problem(500))
    plunge(progress.core, walks_of(progress.core, 1), progress.pool, new_meter())
    assert progress.has_path
