from recommender.paths.problem import Limits, Problem
from recommender.paths.search import search
from tests.paths.brute_force import make_graph


def test_takes_the_better_edge_of_either_end_and_restarts_after_a_stall():
    too_short = [(0, 1, 10.0)]
    line = [(2, 3, 8.0), (3, 4, 1.0), (4, 5, 9.0), (5, 6, 2.0), (6, 7, 3.0)]
    (path,) = search(make_graph(too_short + line), Problem(3), "greedy", Limits()).paths
    assert path.nodes == (4, 5, 6, 7)
    assert (path.weight, path.bound, path.is_exact) == (14, 27, False)
