"""Stopping at any point, and repeating whatever the threads do."""

import time
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.auto import portfolio
from recommender.paths.auto.search import search
from recommender.paths.problem import Limits, Problem
from tests.paths.auto.cases import clustered_graph, ruled, solved_by
from tests.paths.auto.oracle import check


def run_portfolio(state, work):
    return portfolio.run_portfolio(state, lambda _states: False, work)


@pytest.mark.slow
@settings(max_examples=250)
@given(ruled(), st.integers(0, 600).map(lambda thousands: thousands * 1_000))
def test_stopped_at_any_point_every_promise_holds(case, work):
    check(*case, solved_by(partial(run_portfolio, work=work), *case), complete=False)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_bounds_hold_at_every_stop_on_the_way_to_a_proof_by_both_workers(directed):
    graph, problem = clustered_graph(6, clusters=30, directed=directed), Problem(22, top_k=3)
    best = search(graph, problem, Limits()).paths
    assert all(path.is_exact for path in best)
    unproven = 0
    for step in range(16):
        result = solved_by(partial(run_portfolio, work=int(200_000 * 1.5**step)), graph, problem)
        for path, optimum in zip(result.paths, best, strict=False):
            assert path.score - 1e-9 <= optimum.score <= path.bound + 1e-9
            unproven += not path.is_exact
    assert unproven > 10


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_tied_paths_are_the_same_whichever_worker_is_held_up(monkeypatch, seed):
    graph, problem = clustered_graph(seed), Problem(20, top_k=3)
    expected = search(graph, problem, Limits()).paths
    for name in ("rounds", "branch_and_cut"):
        stages, pauses = getattr(portfolio, name), []

        def held_up(*arguments, stages=stages, pauses=pauses, **options):
            for _ in stages(*arguments, **options):
                pauses.append(time.sleep(0.003))
                yield

        with monkeypatch.context() as patch:
            patch.setattr(portfolio, name, held_up)
            assert search(graph, problem, Limits()).paths == expected
        assert pauses


@pytest.mark.slow
def test_an_error_in_one_worker_stops_the_other_and_is_raised(monkeypatch):
    def broken(*_, **__):
        yield
        raise MemoryError

    monkeypatch.setattr(portfolio, "branch_and_cut", broken)
    with pytest.raises(MemoryError):
        search(clustered_graph(1, clusters=150, size=12), Problem(300), Limits(time_limit=3600))
