"""The second worker for the aggregate min, with no help from the first."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from recommender.paths.auto.bottleneck import bisect_thresholds
from recommender.paths.auto.bounds.edge_elimination import at_least
from recommender.paths.auto.runtime.work_units import new_counter
from recommender.paths.auto.search import search
from recommender.paths.problem import Limits, Problem
from recommender.paths.rules import Caps, Rules
from tests.paths.auto.cases import RULES, SCORES, initial, ruled, solved_by
from tests.paths.auto.oracle import check
from tests.paths.brute_force import make_graph


@pytest.mark.slow
@settings(max_examples=200)
@given(
    ruled(aggregates=["min"], among=[rule for rule in RULES if rule not in SCORES]), st.booleans()
)
def test_bisection_proves_the_top_k(case, by_cuts_alone):
    graph, problem = case[0], replace(case[1], objective="heaviest")

    def solve(state):
        for _ in bisect_thresholds(state, new_counter()):
            pass

    with pytest.MonkeyPatch.context() as patch:
        if by_cuts_alone:
            assume(graph.weights.max(initial=0) < 1e9)  # HiGHS may give up, and only rounds decide
            problem = replace(problem, top_k=min(problem.top_k, 3))
            patch.setattr("recommender.paths.auto.bottleneck.rounds", lambda *_, **__: iter(()))
        check(graph, problem, solved_by(solve, graph, problem), complete=True)


def test_a_component_is_dropped_when_its_caps_leave_too_few_nodes():
    graph, nodes = make_graph([(a, b, 1.0) for a, b in combinations(range(12), 2)]), np.arange(12)
    albums, artists = Caps(nodes, nodes, np.ones(12, int)), Caps(nodes, nodes % 3, np.full(3, 2))

    def part(length):
        core = initial(graph, Problem(length, rules=Rules(caps=(albums, artists)))).core
        return at_least(core, 1.0, new_counter())

    assert part(5).node_count == 12
    assert part(6) is None


def test_of_paths_with_the_same_worst_edge_the_heavier_is_preferred():
    spokes = [(1, leaf, float(leaf)) for leaf in range(2, 9)]
    rim = [(leaf, 9, 20.0 - 2 * leaf) for leaf in range(2, 9)]
    graph = make_graph([(0, 1, 0.5), *spokes, *rim])
    (path,) = search(graph, Problem(3, aggregate="min", start=0), Limits()).paths
    assert (path.nodes, path.is_exact) == ((0, 1, 2, 9), True)
