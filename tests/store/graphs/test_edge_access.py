from itertools import islice

import numpy as np
import pytest

from benchmarks.search.instances import FILES, load_graph, load_references, objective_of
from recommender.paths.graph import Graph
from recommender.paths.memory_access import MemoryAccess
from recommender.paths.problem import Limits, Problem
from recommender.paths.search import ACCESS_ALGORITHMS, search, search_through
from recommender.store.graphs import edge_access
from recommender.store.graphs.edge_access import DatabaseAccess, database_access
from tests.paths.brute_force import check_result
from tests.paths.six_songs import SIX_SONGS
from tests.shared_data import shared_file
from tests.store.graphs.stored import store


def random_graph(node_count, edge_count, *, directed, weight_count):
    chance = np.random.default_rng(7)
    ends = chance.integers(node_count, size=(edge_count, 2), dtype=np.int32)
    ends = np.unique(ends if directed else np.sort(ends), axis=0)
    sources, targets = chance.permutation(ends[ends[:, 0] != ends[:, 1]]).T
    weights = chance.integers(weight_count, size=len(sources)) / 7
    return Graph(node_count, sources, targets, weights, directed)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["heaviest", "lightest"])
@pytest.mark.parametrize("directed", [False, True])
def test_it_serves_what_memory_does_across_pages_and_evictions(
    database, monkeypatch, directed, objective
):
    for name, value in {"FIRST_PAGE": 2, "NODES_PER_BATCH": 4, "CACHED_EDGES": 30}.items():
        monkeypatch.setattr(edge_access, name, value)
    graph = random_graph(20, 150, directed=directed, weight_count=4)
    memory = MemoryAccess(graph, objective)
    with database_access(database, store(database, graph), objective) as access:
        assert list(access.sorted_edges()) == list(memory.sorted_edges())
        for node in range(graph.node_count):
            for incoming in (False, True):
                expected = list(memory.neighbours(node, incoming=incoming))
                paused = iter(access.neighbours(node, incoming=incoming))
                head = list(islice(paused, 3))
                assert list(access.neighbours(node, incoming=incoming)) == expected
                assert head + list(paused) == expected

        problem = Problem(3, 5, objective)
        for algorithm in ACCESS_ALGORITHMS:
            found = search_through(access, problem, algorithm, Limits())
            assert found.paths == search(graph, problem, algorithm, Limits()).paths


class Explaining:
    """Passes queries on to a real connection, and keeps the plan of each."""

    def __init__(self, connection):
        self.connection = connection
        self.plans = []

    def execute(self, query, values, **options):
        explain = f"explain {query.as_string(self.connection)}"
        self.plans.append("\n".join(line for (line,) in self.connection.execute(explain, values)))
        return self.connection.execute(query, values, **options)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["heaviest", "lightest"])
def test_a_large_graph_is_read_by_index_in_small_part(database, objective):
    graph = random_graph(3_000, 200_000, directed=False, weight_count=10**6)
    stored = store(database, graph)
    with database.snapshot() as connection:  # the planner's own choice, with nothing disabled
        explaining = Explaining(connection)
        access = DatabaseAccess(explaining, stored, objective)
        first, *_ = islice(access.sorted_edges(), 200)
        assert len(list(access.neighbours(first.source))) > edge_access.FIRST_PAGE

    sorted_plan, random_plan = explaining.plans[0], explaining.plans[-1]
    assert f"edges_{stored.id}_by_weight" in sorted_plan
    assert f"edges_{stored.id}_by_source" in random_plan
    assert f"edges_{stored.id}_by_target" in random_plan
    for plan in explaining.plans:
        assert "Index Only Scan" in plan
        assert "Sort  (" not in plan
        assert "Seq Scan" not in plan
    assert access.rows_fetched < graph.edge_count / 20


def test_random_access_is_batched_and_cached(database):
    stored = store(database, random_graph(500, 1_000, directed=False, weight_count=100))
    with database_access(database, stored, "heaviest") as access:
        for edge in list(islice(access.sorted_edges(), 30)) * 2:
            assert list(access.neighbours(edge.source))
        assert access.queries == 2


def test_the_top_ten_of_the_six_songs_are_those_of_brute_force(database):
    with database_access(database, store(database, SIX_SONGS), "heaviest") as access:
        for problem in (Problem(length, 10) for length in range(1, 6)):
            found = search_through(access, problem, "heavypath", Limits(600))
            check_result(SIX_SONGS, problem, found, complete=True, tolerance=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "lengths"),
    [("cora", [2, 3, 4]), ("bay", [5]), ("lastfm", [4, 7])],
)
def test_top_ten_match_the_reference(database, name, lengths):
    shared_file(FILES[name])
    objective = objective_of(name)
    with database_access(database, store(database, load_graph(name).graph), objective) as access:
        for length in lengths:
            found = search_through(access, Problem(length, 10, objective), "heavypath", Limits(600))
            expected = load_references()[name, length].weights
            assert [path.weight for path in found.paths] == pytest.approx(expected, abs=1e-8)
            assert all(path.is_exact for path in found.paths)
