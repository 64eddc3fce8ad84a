from itertools import combinations
from time import monotonic

from recommender.paths.problem import Limits, Problem
from recommender.paths.search import search
from tests.paths.brute_force import check_path, make_graph


def heuristic(graph, problem, max_buffered):
    result = search(graph, problem, "heuristic", Limits(max_buffered=max_buffered))
    for path in result.paths:
        check_path(graph, problem, path)
    return result


def test_leaves_a_heavy_clique_that_is_too_small():
    clique = [(s, t, 1.0) for s, t in combinations(range(18), 2)]
    line = [(node, node + 1, 0.1) for node in range(100, 125)]
    result = heuristic(make_graph(clique + line), Problem(20, top_k=10), max_buffered=500)
    assert len(result.paths) == 6
    assert result.exhausted


def test_steers_away_from_heavy_edges_to_reach_a_fixed_end():
    clique = [(s, t, 1.0) for s, t in combinations(range(25), 2)]
    tail = [(node, node + 1, 0.1) for node in range(24, 36)]
    problem = Problem(20, top_k=3, start=0, end=36)
    assert len(heuristic(make_graph(clique + tail), problem, max_buffered=10).paths) == 3


def test_the_bound_is_made_of_the_best_shorter_paths():
    # No two heavy edges touch, so six edges hold three at most, although the graph has six.
    heavy = {(node, node + 1) for node in range(0, 12, 2)}
    graph = make_graph([(*e, 10.0 if e in heavy else 1.0) for e in combinations(range(12), 2)])
    poor, rich = (heuristic(graph, Problem(6), cap).paths[0] for cap in (1, 400))
    assert (poor.weight, poor.bound) == (33, 6 * 10)
    assert (rich.weight, rich.bound) == (33, 2 * (10 + 1 + 10))


def test_is_no_worse_than_greedy_when_the_best_short_path_leads_nowhere():
    short = [(0, 1, 9.0), (1, 2, 9.0), *((node, node + 1, 0.0) for node in range(2, 8))]
    long = [(10, 11, 9.5), *((node, node + 1, 8.0) for node in range(11, 18))]
    graph = make_graph(short + long)
    assert {heuristic(graph, Problem(8), cap).paths[0].weight for cap in range(1, 8)} == {65.5}


def test_a_busy_machine_still_gets_a_path(monkeypatch):
    """There, the clock runs far ahead of the processor time that the search is given."""
    monkeypatch.setattr("recommender.paths.paper.context.perf_counter", lambda: 1e6 * monotonic())
    graph = make_graph([(node, node + 1, 1.0) for node in range(30)])
    assert search(graph, Problem(20), "heavypath", Limits(time_limit=1)).paths
