"""The paper's exact algorithms against answers that were proven independently."""

from functools import cache

import pytest

from benchmarks.search.instances import FILES, load_graph, load_references, objective_of
from recommender.paths.find import find_in
from tests.shared_data import SHARED_DATA, shared_file

EXACT = ("heavypath", "heuristic", "rank-join", "dp", "dfs")
CASES = [
    *(("cora", 2, algorithm) for algorithm in EXACT[1:]),
    *(("cora", length, "heavypath") for length in (2, 3, 4)),
    *(("bay", length, "heavypath") for length in (5, 10)),
    *(("lastfm", length, name) for length in (4, 7) for name in ("heavypath", "rank-join")),
]


@cache
def graph_named(name):
    shared_file(FILES[name])
    return load_graph(name, SHARED_DATA)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "length", "algorithm"), CASES)
def test_the_top_ten_match(name, length, algorithm):
    shared_file("reference.csv")
    found = find_in(
        graph_named(name), length, 10, algorithm=algorithm, objective=objective_of(name)
    )
    expected = load_references(SHARED_DATA)[name, length].weights
    assert [path.weight for path in found] == pytest.approx(expected, abs=1e-8)
    assert all(path.is_exact for path in found)
