import numpy as np

from recommender.paths.auto.model.partial_path import PartialPath
from recommender.paths.auto.model.pool import submit
from recommender.paths.problem import Problem
from recommender.paths.rules import Rules
from tests.paths.auto.cases import solved_by
from tests.paths.auto.oracle import check
from tests.paths.brute_force import make_graph


def test_a_later_search_that_finds_a_better_path_takes_the_rank_and_its_bound():
    graph = make_graph([(0, 1, 9.0), (2, 3, 5.0), (4, 5, 7.0), (6, 7, 1.0)])
    problem = Problem(1, top_k=3, rules=Rules(max_shared=0))
    script = iter([((0, 1), 9.0), ((2, 3), 8.0), ((4, 5), 7.0)])

    def solve(state):
        nodes, bound = next(script)
        submit(state.whole, PartialPath.on(state.whole), state.pool, np.array(nodes, np.int32))
        state.limit(bound)

    result = solved_by(solve, graph, problem)
    assert [(path.weight, round(path.bound, 9)) for path in result.paths] == [
        (9, 9),
        (7, 8),
        (5, 8),
    ]
    check(graph, problem, result, complete=False)
