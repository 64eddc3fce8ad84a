"""The whole search, against brute force and on real graphs."""

import signal
import threading
from dataclasses import replace
from itertools import combinations
from time import monotonic

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.paths.auto.search import search
from recommender.paths.graph import Graph
from recommender.paths.problem import Limits, Problem
from recommender.paths.rules import Budget, Caps, Rules
from tests.paths.auto.cases import RULES, clustered_graph, ruled, with_clones
from tests.paths.auto.oracle import check
from tests.paths.brute_force import make_graph

TOO_HARD = clustered_graph(1, clusters=150, size=12), Problem(length=300)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=60)
@given(data=st.data())
def test_proves_the_top_k_under_each_rule(rule, data):
    graph, problem = data.draw(ruled({rule}))
    check(graph, problem, search(graph, problem, Limits()), complete=True)


@pytest.mark.slow
@settings(max_examples=250)
@given(ruled() | with_clones())
def test_proves_the_top_k_under_any_mix_of_rules(case):
    check(*case, search(*case, Limits()), complete=True)


@pytest.mark.parametrize("objective", ["heaviest", "lightest"])
@pytest.mark.parametrize(("unit", "outlier"), [(1e-9, 1), (1e12, 1), (1e-300, 1), (1, 1e12)])
def test_neither_the_scale_nor_an_outlier_changes_the_answer(objective, unit, outlier):
    graph = clustered_graph(2, clusters=5)
    weights = np.round(10 * graph.weights)
    # Every path from the added node begins with the outlier.
    ends = (graph.sources.tolist(), graph.targets.tolist())
    problem = Problem(16, top_k=3, objective=objective, start=graph.node_count)

    def plain_weights(unit, first_weight):
        first_edge = (0, problem.start, first_weight * unit)
        triples = [first_edge, *zip(*ends, weights * unit, strict=True)]
        paths = search(make_graph(triples), problem, Limits()).paths
        assert all(path.is_exact for path in paths)
        return [round(sum(path.step_weights[1:]) / unit) for path in paths]

    assert plain_weights(unit, outlier) == plain_weights(1, 1)


def test_a_budget_is_met_exactly_despite_rounding():
    rules = Rules(budgets=(Budget(np.array([0.1, 0.2]), 0.3),))
    assert search(make_graph([(0, 1, 1.0)]), Problem(1, rules=rules), Limits()).paths


def test_a_tight_budget_is_not_spent_on_the_first_songs():
    graph = clustered_graph(3, clusters=40)
    costs = np.random.default_rng(3).uniform(1, 9, graph.node_count)
    problem = Problem(30, rules=Rules(budgets=(Budget(costs, 31 * 3.2),)))
    (path,) = search(graph, problem, Limits(time_limit=0.3)).paths
    assert costs[list(path.nodes)].sum() <= 31 * 3.2


def test_proves_that_caps_leave_no_path():
    graph = make_graph([(a, b, 1.0) for a, b in combinations(range(40), 2)])
    artists = Caps(np.arange(40), np.arange(40) % 9, np.full(9, 2))
    result = search(graph, Problem(18, rules=Rules(caps=(artists,))), Limits())
    assert (result.paths, result.exhausted) == ((), True)


def test_scores_need_a_sum():
    problem = Problem(1, aggregate="min", rules=Rules(scores=np.zeros(2)))
    with pytest.raises(InputError, match="aggregate sum, not min"):
        search(make_graph([(0, 1, 1.0)]), problem, Limits())


def test_reads_arrays_that_are_read_only_or_strided():
    table = np.array([[0, 1, 2.0], [1, 2, 3.0]])
    table.flags.writeable = False
    graph = Graph(3, table[:, 0].astype(np.int32), table[:, 1].astype(np.int32), table[:, 2])
    assert search(graph, Problem(2), Limits()).paths[0].weight == 5


@pytest.mark.slow
@pytest.mark.parametrize("max_shared", [None, 30])
def test_out_of_time_gives_paths_and_finite_bounds_but_no_proof(max_shared):
    graph, problem = TOO_HARD
    problem = replace(problem, top_k=2, rules=Rules(max_shared=max_shared))
    result = search(graph, problem, Limits(time_limit=1))
    assert len(result.paths) == 2
    assert all(path.score < path.bound <= 300.001 for path in result.paths)
    assert result.stats.paths_built > 0


@pytest.fixture
def _ctrl_c():
    """A shell starts background jobs with SIGINT ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("_ctrl_c")
def test_ctrl_c_stops_both_workers():
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        search(*TOO_HARD, Limits(time_limit=3600))
    timer.join()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("search")]


def test_a_sum_that_would_overflow_is_refused_and_not_called_impossible():
    graph = make_graph([(0, 1, 1e308), (1, 2, 1e308)])
    with pytest.raises(InputError, match="Scale the weights down"):
        search(graph, Problem(2, objective="lightest"), Limits())


@pytest.mark.slow
@settings(max_examples=150)
@given(ruled(), st.sampled_from([0.05, 0.5]))
def test_with_a_gap_every_promise_holds_and_every_ratio_is_reached(case, gap):
    result = search(*case, Limits(gap=gap))
    check(*case, result, complete=False)
    assert all(path.ratio >= 1 - gap or path.is_exact for path in result.paths)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["heaviest", "lightest"])
def test_a_gap_ends_a_search_that_no_proof_would_and_the_result_repeats(objective):
    graph, problem = TOO_HARD[0], Problem(60, objective=objective)
    first, second = (search(graph, problem, Limits(time_limit=3600, gap=0.3)).paths for _ in "12")
    assert 0.7 <= first[0].ratio < 1
    assert first == second


def test_a_long_search_logs_its_best_and_its_bound(monkeypatch, caplog):
    monkeypatch.setattr("recommender.paths.auto.search.FIRST_REPORT_SECONDS", 0.1)
    with caplog.at_level("INFO", "recommender"):
        (path,) = search(*TOO_HARD, Limits(time_limit=0.6)).paths
    _, best, bound, _ = caplog.records[-1].args
    assert best <= path.score + 1e-9 <= path.bound <= bound + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("aggregate", ["sum", "min"])
def test_finds_a_way_through_required_nodes_that_lie_far_apart(aggregate):
    graph, required = clustered_graph(0, clusters=200), (3, 500, 1_000)
    problem = Problem(24, aggregate=aggregate, rules=Rules(required=required))
    (path,) = search(graph, problem, Limits(gap=0.9)).paths
    assert set(required) <= set(path.nodes)


@pytest.mark.parametrize("max_shared", [None, 2])
def test_a_busy_machine_still_gets_its_paths(monkeypatch, max_shared):
    """There, the clock runs far ahead of the processor time that the search is given."""
    monkeypatch.setattr("recommender.paths.auto.search.perf_counter", lambda: 1e6 * monotonic())
    problem = Problem(40, top_k=3, rules=Rules(max_shared=max_shared))
    assert len(search(TOO_HARD[0], problem, Limits(time_limit=5)).paths) == 3


@pytest.mark.parametrize(("objective", "score"), [("lightest", 100), ("heaviest", -100)])
def test_a_negative_score_has_a_ratio_and_a_gap_stops_there(objective, score):
    graph = TOO_HARD[0]
    problem = Problem(
        300, objective=objective, rules=Rules(scores=np.full(graph.node_count, score))
    )
    (path,) = search(graph, problem, Limits(time_limit=3600, gap=0.05)).paths
    assert path.score < 0
    assert 0.95 <= path.ratio == min(path.score / path.bound, path.bound / path.score) < 1


def test_a_longer_path_that_overtakes_a_shorter_one_keeps_their_overlap():
    edges = [(0, 1, 7), (0, 4, 9), (1, 2, 8), (1, 3, 9), (1, 4, 2), (3, 4, 8)]
    problem = Problem(3, top_k=2, min_length=2, rules=Rules(max_shared={2: 1, 3: 1, 4: 2}))
    graph = make_graph([(a, b, float(weight)) for a, b, weight in edges])
    check(graph, problem, search(graph, problem, Limits(gap=0.2)), complete=False)


def test_a_huge_cost_does_not_blur_a_least():
    graph = make_graph([(0, 1, 9.0), (1, 2, 8.0), (2, 3, 1.0)])
    budget = Budget(np.array([1, 1, 1, 1e13]), 1e19, least=8)
    assert search(graph, Problem(2, rules=Rules(budgets=(budget,))), Limits()).paths[0].weight == 9
