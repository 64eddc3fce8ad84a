import pytest

from recommender.errors import InputError
from recommender.paths.memory_access import MemoryAccess
from recommender.paths.options import MAX_LENGTH
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult, SearchStats
from recommender.paths.rules import Rules
from recommender.paths.search import (
    ACCESS_ALGORITHMS,
    PAPER_ALGORITHMS,
    check_supported,
    search,
    search_through,
    shortfall,
)
from tests.paths.brute_force import make_graph

GRAPH = make_graph([(0, 1, 1.0), (1, 2, 2.0), (2, 3, 4.0), (0, 3, 3.0)])


@pytest.mark.parametrize("algorithm", ACCESS_ALGORITHMS)
def test_searching_through_an_access_gives_the_same_paths(algorithm):
    problem, access = Problem(2, top_k=3), MemoryAccess(GRAPH, "heaviest")
    result = search_through(access, problem, algorithm, Limits())
    assert [path.weight for path in result.paths] == [7, 6, 4]
    assert result.paths == search(GRAPH, problem, algorithm, Limits()).paths


# Rank Join is left out: it would build each of the line's two million pieces.
@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "heavypath", "heuristic", "dp", "dfs", "greedy"])
def test_the_greatest_length_overflows_no_stack(algorithm):
    line = make_graph([(node, node + 1, 1.0) for node in range(MAX_LENGTH)], directed=True)
    (path,) = search(line, Problem(MAX_LENGTH, start=0), algorithm, Limits()).paths
    assert path.nodes == tuple(range(MAX_LENGTH + 1))


def test_an_algorithm_that_needs_memory_is_refused_by_name():
    with pytest.raises(InputError, match="'auto' needs the graph in memory"):
        search_through(MemoryAccess(GRAPH, "heaviest"), Problem(2), "auto", Limits())


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_the_papers_algorithms_refuse_rules_by_name(algorithm):
    with pytest.raises(InputError, match=f"'{algorithm}' cannot enforce rules"):
        search(GRAPH, Problem(2, rules=Rules(max_shared=1)), algorithm, Limits())


def test_refuses_an_unknown_algorithm_and_a_round_trip():
    with pytest.raises(InputError, match="Did you mean 'rank-join'"):
        check_supported("rankjoin", Problem(2))
    with pytest.raises(InputError, match="start and end must differ"):
        check_supported("dfs", Problem(2, start=0, end=0))


@pytest.mark.parametrize(
    ("found", "exhausted", "algorithm", "message"),
    [
        (0, True, "auto", "No path of length 4 exists."),
        (1, True, "auto", "Only 1 path of length 4 exists."),
        (2, True, "auto", "Only 2 paths of length 4 exist."),
        (0, False, "auto", "No path of length 4 was found in time; one may still exist."),
        (2, False, "dfs", "Only 2 paths of length 4 were found in time; more may exist."),
        (0, False, "greedy", "No path of length 4 was found by greedy, which never backtracks"),
    ],
)
def test_shortfall_tells_absence_from_failure(found, exhausted, algorithm, message):
    result = SearchResult((None,) * found, exhausted, SearchStats())
    assert shortfall(result, Problem(4, top_k=3), algorithm).startswith(message)


def test_a_limit_on_overlap_proves_nothing_about_other_choices_of_the_first_ranks():
    # The heavy middle edge takes a node from each of the two outer ones, which share none.
    chain = make_graph([(0, 1, 1.0), (1, 2, 5.0), (2, 3, 1.0)])
    problem = Problem(1, top_k=2, rules=Rules(max_shared=0))
    note = shortfall(search(chain, problem, "auto", Limits()), problem)
    assert note == "Only 1 path of length 1: any other would overlap too much with a better one."


def test_shortfall_mentions_fixed_ends_and_is_silent_when_there_is_none():
    result = SearchResult((None,), True, SearchStats())
    assert "with the given start and end" in shortfall(result, Problem(4, 2, start=0, end=1))
    assert shortfall(result, Problem(4)) is None
