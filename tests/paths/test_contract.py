"""What every algorithm promises, checked against brute force."""

from itertools import combinations
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.paths.options import Algorithm
from recommender.paths.problem import Limits, Problem
from recommender.paths.search import search
from tests.paths.brute_force import check_result, make_graph
from tests.paths.strategies import instances

pytestmark = pytest.mark.parametrize("algorithm", get_args(Algorithm))


def check(graph, problem, algorithm, limits, *, complete=False):
    result = search(graph, problem, algorithm, limits)
    tolerance = 1e-9 if algorithm == "auto" else 0.0
    check_result(graph, problem, result, complete=complete, tolerance=tolerance)
    return result


@pytest.mark.slow
@settings(max_examples=150)
@given(instances())
def test_finds_the_proven_top_k(algorithm, instance):
    check(*instance, algorithm, Limits(), complete=algorithm != "greedy")


@pytest.mark.slow
@settings(max_examples=50)
@given(instances(), st.sampled_from([1e-9, 60]), st.sampled_from([1, 5, 30]))
def test_stays_honest_within_tight_limits(algorithm, instance, time_limit, max_buffered):
    check(*instance, algorithm, Limits(time_limit, max_buffered))


def test_gives_the_same_tied_paths_whatever_the_order_of_the_edges(algorithm):
    triples = [(s, t, 1.0 + (s + t) % 2) for s, t in combinations(range(6), 2)]
    first, second = (
        check(make_graph(edges), Problem(3, top_k=5), algorithm, Limits())
        for edges in (triples, triples[::-1])
    )
    assert first.paths == second.paths


def test_a_path_opens_with_its_better_end(algorithm):
    graph = make_graph([(0, 1, 1.0), (1, 2, 5.0)])
    assert search(graph, Problem(2), algorithm, Limits()).paths[0].nodes == (2, 1, 0)
    lightest = Problem(2, objective="lightest")
    assert search(graph, lightest, algorithm, Limits()).paths[0].nodes == (0, 1, 2)


def test_a_graph_without_edges_has_no_path(algorithm):
    result = search(make_graph([], node_count=3), Problem(1), algorithm, Limits())
    assert (result.paths, result.exhausted) == ((), True)


def test_refuses_a_weight_that_overflows(algorithm):
    graph = make_graph([(0, 1, 1e200), (1, 2, 1e200)])
    with pytest.raises(InputError, match="too large"):
        search(graph, Problem(2, aggregate="product"), algorithm, Limits())
