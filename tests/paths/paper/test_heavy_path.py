from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.memory_access import MemoryAccess
from recommender.paths.options import MAX_LENGTH
from recommender.paths.paper.heavy_path import heavy_path
from recommender.paths.paper.rank_join import rank_join
from recommender.paths.problem import Limits, Problem
from tests.paths.brute_force import check_result, make_graph
from tests.paths.strategies import instances

VARIANTS = [
    pytest.param({"strategy": strategy, "lazy": lazy}, id=f"strategy={strategy},lazy={lazy}")
    for strategy in (True, False)
    for lazy in (True, False)
]
DISTINCT_CLIQUE = make_graph(
    [(s, t, (s * 7 + t * t * 13) % 101 + s / 64 + t / 1024) for s, t in combinations(range(8), 2)]
)


def context(graph, problem, max_buffered=10**6, algorithm=heavy_path, **variant):
    access = MemoryAccess(graph, problem.objective)
    return algorithm(access, problem, Limits(max_buffered=max_buffered), **variant)


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=120)
@given(instances())
def test_every_variant_is_exact(variant, instance):
    result = context(*instance, **variant)
    check_result(*instance, result, complete=True)
    assert {path.algorithm for path in result.paths} <= {"heavypath"}


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=120)
@given(instances(), st.integers(1, 40))
def test_the_hand_over_misses_no_path_and_claims_no_more_than_it_knows(variant, instance, cap):
    graph, problem = instance
    result = context(graph, problem, cap, **variant)
    check_result(graph, problem, result)
    assert result.exhausted or len(result.paths) == problem.top_k
    assert all(path.is_exact for path in result.paths if path.algorithm == "heavypath")


def test_ranks_proven_before_the_hand_over_stay_exact():
    problem = Problem(3, top_k=200)
    result = context(DISTINCT_CLIQUE, problem, max_buffered=60)
    check_result(DISTINCT_CLIQUE, problem, result)
    labels = [path.algorithm for path in result.paths]
    proven = labels.count("heavypath")
    assert 0 < proven < 200
    assert labels == ["heavypath"] * proven + ["heuristic"] * (200 - proven)
    assert not result.paths[-1].is_exact


@pytest.mark.parametrize("variant", VARIANTS)
def test_ties_are_not_enumerated(variant):
    clique = make_graph([(s, t, 1.0) for s, t in combinations(range(30), 2)])
    result = context(clique, Problem(20, top_k=5), **variant)
    assert [path.algorithm for path in result.paths] == ["heavypath"] * 5
    assert result.stats.paths_built < 2000


def test_the_strategy_builds_each_path_once_when_weights_differ():
    every_path = Problem(3, top_k=1000)
    of_length_2_and_3 = (8 * 7 * 6 + 8 * 7 * 6 * 5) // 2
    assert context(DISTINCT_CLIQUE, every_path).stats.paths_built == of_length_2_and_3
    assert (
        context(DISTINCT_CLIQUE, every_path, strategy=False).stats.paths_built
        == 2 * of_length_2_and_3
    )


def test_lazy_random_access_leaves_light_edges_unread():
    heavy = [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0)]
    graph = make_graph(heavy + [(2, leaf, 0.01) for leaf in range(4, 1004)])
    assert context(graph, Problem(3), lazy=False).stats.edge_reads > 1000
    assert context(graph, Problem(3), lazy=True).stats.edge_reads < 20


def test_random_access_finds_a_light_edge_that_rank_join_must_wait_for():
    best = [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 0.001)]
    graph = make_graph([*best, (4, 5, 0.03), (5, 6, 0.02), *((6, n, 0.01) for n in range(7, 507))])
    joined, heavy = (context(graph, Problem(3), algorithm=a) for a in (rank_join, heavy_path))
    assert joined.paths[0].nodes == heavy.paths[0].nodes == (0, 1, 2, 3)
    assert joined.stats.paths_built > 500
    assert heavy.stats.paths_built < 10


@pytest.mark.parametrize("algorithm", [heavy_path, rank_join])
def test_the_threshold_trace_falls_from_its_start(algorithm):
    trace = context(DISTINCT_CLIQUE, Problem(4, top_k=3000), algorithm=algorithm).stats.thresholds
    assert trace[0][1] == 4 * DISTINCT_CLIQUE.weights.max()
    assert all(a[0] <= b[0] and a[1] >= b[1] for a, b in pairwise(trace))
    assert trace[-1][1] < trace[0][1]
    assert len(trace) <= 1000


def test_the_greatest_length_with_free_ends():
    line = make_graph([(node, node + 1, 1.0) for node in range(MAX_LENGTH)])
    (path,) = context(line, Problem(MAX_LENGTH)).paths
    assert (path.weight, path.algorithm) == (MAX_LENGTH, "heavypath")
