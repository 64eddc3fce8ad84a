"""Branch and cut with no help from the other stages."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.auto.lp import branch_and_cut as tree
from recommender.paths.auto.lp import column_generation
from recommender.paths.auto.lp.restricted_programme import RestrictedProgramme, Solution
from recommender.paths.auto.model.restrict import restrict
from recommender.paths.auto.rounds import search_briefly
from recommender.paths.auto.runtime.work_units import new_counter
from recommender.paths.problem import Problem
from recommender.paths.rules import Budget, Caps, Rules
from tests.paths.auto.cases import clustered_graph, initial, ruled, solved_by
from tests.paths.auto.oracle import check
from tests.paths.strategies import WEIGHT_FAMILIES

SUMS = ["sum", "product"]


@pytest.fixture(autouse=True)
def _no_local_search(monkeypatch):
    monkeypatch.setattr(tree, "EXPLORING_SHARE", 0)


def branch_and_cut(state, warm=None):
    for _ in tree.branch_and_cut(state, new_counter(), warm):
        pass


def untied(graph):
    return replace(graph, weights=graph.weights + np.random.default_rng(0).random(graph.edge_count))


def few_ranks(case):
    return case[0], replace(case[1], top_k=min(case[1].top_k, 3))


@pytest.mark.slow
@settings(max_examples=150)
@given(ruled(aggregates=SUMS, weight_families=WEIGHT_FAMILIES[:-1]).map(few_ranks))
def test_proves_the_top_k(case):
    check(*case, solved_by(branch_and_cut, *case), complete=True)


@settings(max_examples=60)
@given(ruled(aggregates=SUMS, weight_families=WEIGHT_FAMILIES[-1:]).map(few_ranks))
def test_claims_nothing_false_where_weights_differ_by_more_than_its_precision(case):
    check(*case, solved_by(branch_and_cut, *case), complete=False)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["noisy duals", "false infeasibility", "failure"])
@settings(max_examples=25)
@given(case=ruled(aggregates=SUMS, max_nodes=5).map(few_ranks))
def test_a_faulty_solver_cannot_cause_a_false_proof(fault, case):
    solve, rng = RestrictedProgramme.solve, np.random.default_rng(0)

    def faulty(*arguments, **options):
        solution = solve(*arguments, **options)
        if solution is None or rng.random() < 0.6:
            return solution
        noise = rng.normal(0, 0.3, len(solution.duals))
        return {
            "noisy duals": solution._replace(duals=solution.duals + noise),
            "false infeasibility": Solution(None, noise),
            "failure": None,
        }[fault]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(RestrictedProgramme, "solve", faulty)
        check(*case, solved_by(branch_and_cut, *case), complete=False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_the_combinatorial_search_where_most_columns_must_be_priced_in(seed):
    graph = clustered_graph(seed, clusters=12, size=5, directed=seed % 2 == 1)
    rng, nodes = np.random.default_rng(seed), np.arange(graph.node_count)
    rules = [
        Rules(),
        Rules(scores=rng.normal(0, 0.3, len(nodes))),
        Rules(caps=(Caps(nodes, nodes % 7, np.full(7, 2)),)),
        Rules(budgets=(Budget(rng.random(len(nodes)), 9.0, counts_edges=True),)),
    ][seed // 2]
    problem = Problem(7, top_k=2, start=3 if seed % 3 == 0 else None, rules=rules)
    ours = solved_by(branch_and_cut, graph, problem).paths
    theirs = solved_by(lambda state: search_briefly(state, 10**10), graph, problem).paths
    assert [path.is_exact for path in ours + theirs] == [True] * 4
    assert [path.score for path in ours] == pytest.approx([path.score for path in theirs], 1e-12)


@pytest.mark.slow
@settings(max_examples=100)
@given(ruled(aggregates=SUMS, weight_families=WEIGHT_FAMILIES[:-1]), st.integers(0, 2))
def test_ranks_that_keep_apart_are_proven_from_each_others_programmes(case, max_shared):
    graph, problem = case
    rules = replace(problem.rules or Rules(), max_shared=max_shared)
    case = graph, replace(problem, top_k=3, rules=rules)
    check(*case, solved_by(partial(branch_and_cut, warm=tree.WarmStart()), *case), complete=True)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_a_warm_start_on_another_part_of_the_graph_finds_the_same_optimum_in_fewer_solves(directed):
    graph, problem = untied(clustered_graph(2, clusters=20, directed=directed)), Problem(8)
    warm, first = tree.WarmStart(), initial(graph, problem)
    first.core = restrict(first.whole, first.whole.label[7:])
    branch_and_cut(first, warm)

    def solved(start):
        state = initial(graph, problem)
        state.core = restrict(state.whole, state.whole.label[:-7])
        solves = sum(1 for _ in tree.branch_and_cut(state, new_counter(), start))
        assert state.is_proven
        return state.pool.value[0], solves

    (cold_value, cold_solves), (warm_value, warm_solves) = solved(None), solved(warm)
    assert warm_value == pytest.approx(cold_value, 1e-12)
    assert warm_solves < cold_solves


@pytest.mark.slow
def test_balanced_ports_keep_arcs_that_lead_nowhere_out_of_the_programme(monkeypatch):
    graph = untied(clustered_graph(4, clusters=60, directed=True))
    one_way = graph.with_edges(graph.sources < graph.targets)

    def columns():
        warm, state = tree.WarmStart(), initial(one_way, Problem(12))
        branch_and_cut(state, warm)
        return state.pool.value[0], sum(len(each.arcs) for each in warm.programmes)

    value, balanced = columns()
    monkeypatch.setattr(column_generation, "_balance_ports", lambda *_: 0)
    same_value, even = columns()
    assert value == pytest.approx(same_value, 1e-12)
    assert balanced < even
