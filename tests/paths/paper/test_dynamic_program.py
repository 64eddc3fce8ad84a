from itertools import combinations

from recommender.paths.problem import Limits, Problem
from recommender.paths.search import search
from tests.paths.brute_force import make_graph


def test_the_table_saves_work_and_its_cap_costs_only_time():
    graph = make_graph([(s, t, float(s * t % 11)) for s, t in combinations(range(7), 2)])
    roomy, capped = (search(graph, Problem(6, 3), "dp", Limits(max_buffered=c)) for c in (10**6, 1))
    assert roomy.paths == capped.paths
    assert roomy.stats.paths_built * 5 < capped.stats.paths_built
