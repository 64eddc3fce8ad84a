"""The paper's algorithms, stopped at every kind of moment by a clock that ticks when read."""

from functools import partial
from itertools import combinations, count
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.memory_access import MemoryAccess
from recommender.paths.paper.heavy_path import heavy_path
from recommender.paths.problem import Limits, Problem
from recommender.paths.search import PAPER_ALGORITHMS
from tests.paths.brute_force import check_result, make_graph
from tests.paths.strategies import instances

SEARCHES = PAPER_ALGORITHMS | {"no strategy": partial(heavy_path, strategy=False)}
pytestmark = pytest.mark.parametrize("name", SEARCHES)


def stopped_after(ticks, name, graph, problem):
    """The result, and how often the clock was read."""
    clock = count()
    with patch.multiple(
        "recommender.paths.paper.context",
        perf_counter=lambda: next(clock) / 100,
        process_time=lambda: next(clock) / 100,
    ):
        access = MemoryAccess(graph, problem.objective)
        return SEARCHES[name](access, problem, Limits(time_limit=ticks / 100)), next(clock)


@pytest.mark.slow
@settings(max_examples=100)
@given(instances(), st.integers(1, 150))
def test_every_claim_holds_whenever_time_runs_out(name, instance, ticks):
    result, _ = stopped_after(ticks, name, *instance)
    check_result(*instance, result)


def test_a_hopeless_search_ends_with_its_time(name):
    # Paths alternate between 30 nodes and 6 others, so the longest has 12 edges.
    edges = [(s, t, 1.0 + s * t % 7) for s, t in combinations(range(36), 2) if s < 6 <= t]
    result, clock_reads = stopped_after(500, name, make_graph(edges), Problem(13))
    assert (result.paths, result.exhausted) == ((), False)
    assert 500 <= clock_reads < 550
