"""Answers that were proven independently, on real graphs."""

from functools import cache

import pytest

from benchmarks.search.instances import (
    FILES,
    TOUR_ENDS,
    is_tour,
    load_graph,
    load_references,
    objective_of,
)
from recommender.paths.find import find_in
from tests.shared_data import SHARED_DATA, shared_file


@cache
def graph_named(name):
    shared_file(FILES[name])
    return load_graph(name, SHARED_DATA)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "length"),
    [
        *(("cora", length) for length in (6, 16, 30, 69)),
        *(("lastfm", length) for length in (10, 12)),
        ("bay", 20),
        ("gr17", 17),
        ("bays29", 29),
        ("berlin52", 52),
    ],
)
def test_every_listed_rank_is_proven(name, length):
    if not is_tour(name):
        shared_file("reference.csv")
    graph, expected = graph_named(name), load_references(SHARED_DATA)[name, length].weights
    start, end = TOUR_ENDS if is_tour(name) else (None, None)
    found = find_in(
        graph, length, len(expected), objective=objective_of(name), start=start, end=end
    )
    assert [path.weight for path in found] == pytest.approx(expected, abs=1e-8)
    assert all(path.is_exact for path in found)
