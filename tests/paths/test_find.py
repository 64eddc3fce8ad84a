import json
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from recommender.errors import InputError
from recommender.paths.find import find_in, find_paths
from recommender.paths.item_graph import keyed_graph

TRIPLES = [(0, 1, 4.0), (1, 2, 3.0), (2, 3, 2.0), (0, 2, 1.0)]
SOURCES, TARGETS, WEIGHTS = zip(*TRIPLES, strict=True)
find = partial(find_paths, algorithm="heavypath")


def networkx_graph(kind):
    graph = kind()
    graph.add_weighted_edges_from(TRIPLES)
    return graph


@pytest.mark.parametrize(
    "edges",
    [
        TRIPLES,
        iter(TRIPLES),
        pd.DataFrame(TRIPLES),
        pd.DataFrame({"weight": WEIGHTS, "note": "", "target": TARGETS, "source": SOURCES}),
        sparse.csr_array((WEIGHTS, (SOURCES, TARGETS)), shape=(4, 4)),
        sparse.coo_matrix((WEIGHTS, (TARGETS, SOURCES)), shape=(4, 4)),
        networkx_graph(nx.Graph),
        networkx_graph(nx.MultiGraph),
    ],
)
def test_reads_every_kind_of_graph_and_keeps_its_labels(edges):
    best, second = find(edges, length=3, top_k=2)
    assert (best.items, best.step_weights, best.weight) == ((0, 1, 2, 3), (4, 3, 2), 9)
    assert (second.rank, second.items) == (2, (1, 0, 2, 3))
    assert {type(item) for item in best.items} == {int}


def test_labels_that_read_alike_stay_apart():
    edges = [(7, "7", 3), ("7", "007", 2), ("007", (0, 7), 1)]
    assert find(edges, 3, start=(0, 7))[0].items == ((0, 7), "007", "7", 7)


def test_a_networkx_graph_decides_its_direction_unless_told():
    assert not find(networkx_graph(nx.DiGraph), 2, start=3)
    assert find(networkx_graph(nx.DiGraph), 2, start=3, directed=False)
    assert len(find(networkx_graph(nx.Graph), 1, top_k=99, directed=True)) == 8


def test_passes_on_the_objective_aggregate_and_ends():
    (path,) = find(TRIPLES, 2, objective="lightest", aggregate="product", start=3, end=0)
    assert (path.items, path.weight) == ((3, 2, 0), 2)


def test_says_why_paths_are_missing():
    assert find(TRIPLES, 3, top_k=5).note == "Only 2 paths of length 3 exist."
    assert find([], 1).to_dict()["note"] == "No path of length 1 exists."


def test_the_json_shape():
    keyed = keyed_graph(SOURCES, TARGETS, WEIGHTS, directed=False, objective="heaviest")
    found = json.loads(json.dumps(find_in(keyed, 2, algorithm="dfs", start="3").to_dict()))
    assert found.keys() == {"paths", "stats"}
    assert found["stats"].keys() == {"search_seconds", "edge_reads", "paths_built"}
    assert found["paths"] == [
        {
            "rank": 1,
            "items": ["3", "2", "1"],
            "length": 2,
            "weight": 5.0,
            "score": 5.0,
            "bound": 5.0,
            "ratio": 1.0,
            "is_exact": True,
            "algorithm": "dfs",
        }
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"length": 0}, "length must be a whole number from 1 to 2,000"),
        ({"length": 2.5}, "length must"),
        ({"length": True}, "length must"),
        ({"top_k": 10**6}, "top_k must"),
        ({"max_buffered": 0}, "max_buffered must"),
        ({"time_limit": 0}, "time_limit must"),
        ({"time_limit": np.nan}, "time_limit must"),
        ({"time_limit": "5"}, "time_limit must"),
        ({"algorithm": "heavy-path"}, "Did you mean 'heavypath'"),
        ({"objective": "longest"}, "objective must be one of heaviest, lightest"),
        ({"aggregate": None}, "aggregate must"),
        ({"directed": "no"}, "directed must"),
        ({"start": "1"}, r"start: No edge has the item '1'. Did you mean 1\?"),
        ({"end": 9}, "end: No edge has the item 9"),
        ({"start": 1, "end": 1}, "must differ"),
        ({"edges": "edges.csv"}, "edges must be a DataFrame"),
        ({"edges": [(1, 2, 3), (1, 2)]}, "Edge 2 is not"),
        ({"edges": ["ab1"]}, "Edge 1 is not"),
        ({"edges": [(1, None, 3)]}, "Edge 1 has no target"),
        ({"edges": [([1], 2, 3)]}, "hashable"),
        ({"edges": [(1, 2, -3)]}, "from '1' to '2', has the weight -3"),
        ({"edges": nx.path_graph(3)}, "missing or unreadable weight"),
        ({"edges": pd.DataFrame({"a": [1], "b": [2]})}, "needs the columns"),
        ({"edges": pd.DataFrame({"weight": [1], "a": [2], "b": [3]})}, "needs the columns"),
        ({"edges": sparse.csr_array((2, 3))}, "must be square"),
        ({"edges": np.ones((3, 3))}, "could be a matrix"),
    ],
)
def test_refuses_a_bad_argument_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        find(**{"edges": TRIPLES, "length": 2} | arguments)
