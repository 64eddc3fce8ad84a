import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.paths.find import find_in
from recommender.paths.item_graph import keyed_graph

KEYS = st.sampled_from(["7", "007", "", "a", "B", "é", "\uffff", "\U0001f3b5", "NA"])


def build(sources, targets, weights):
    return keyed_graph(sources, targets, weights, directed=False, objective="heaviest")


@given(
    st.lists(st.tuples(KEYS, KEYS, st.integers(0, 5)), max_size=25),
    st.booleans(),
    st.sampled_from(["heaviest", "lightest"]),
)
def test_keeps_the_best_of_each_pair_and_counts_the_rest(rows, directed, objective):
    columns = ([row[column] for row in rows] for column in range(3))
    keyed = keyed_graph(*columns, directed=directed, objective=objective)
    expected = {}
    for source, target, weight in sorted(rows, key=lambda r: r[2], reverse=objective == "lightest"):
        if source != target:
            expected[(source, target) if directed else tuple(sorted((source, target)))] = weight

    graph, keys = keyed.graph, keyed.keys.to_pylist()
    edges = zip(graph.sources, graph.targets, graph.weights, strict=True)
    assert sorted(((keys[s], keys[t]), w) for s, t, w in edges) == sorted(expected.items())
    assert keys == sorted({key for row in rows for key in row[:2]})
    assert len(keys) == graph.node_count
    assert keyed.self_loops == sum(source == target for source, target, _ in rows)
    assert keyed.repeated_edges == len(rows) - keyed.self_loops - len(expected)


@pytest.mark.parametrize(
    "column",
    [
        np.array,
        pd.Series,
        pa.array,
        lambda values: pd.Series(values, dtype="category"),
        lambda values: pa.chunked_array([values[:1], values[1:]]),
    ],
)
def test_takes_any_kind_of_column(column):
    keyed = build(column(["b", "a"]), column([10, 9]), column([0.5, 2.0]))
    assert keyed.keys.to_pylist() == ["10", "9", "a", "b"]
    assert keyed.graph.weights.tolist() == [0.5, 2.0]


@pytest.mark.parametrize("weight", [-1.0, np.inf, np.nan, None, "heavy"])
def test_names_the_edge_with_an_unusable_weight(weight):
    with pytest.raises(InputError, match="Edge 2, from 'b' to 'c', has"):
        build(["a", "b"], ["b", "c"], [1.0, weight])


def test_names_the_edge_that_lacks_an_end():
    with pytest.raises(InputError, match="Edge 2 has no target"):
        build(["a", "b"], ["b", None], [1, 1])


@pytest.mark.parametrize("key", ["", "aa", "z"])
def test_refuses_an_unknown_key(key):
    with pytest.raises(InputError, match=f"item '{key}'"):
        find_in(build(["a"], ["b"], [1]), 1, start=key)


def costs_of(**costs):
    count = len(next(iter(costs.values())))
    ends = ["a"] * count, list("bcdefg"[:count])
    keyed = keyed_graph(*ends, [1] * count, directed=False, objective="heaviest", costs=costs)
    return keyed.graph.columns


COSTS = st.sampled_from([None, 0, 1, 2])
ENDS = st.sampled_from("abc")


@given(
    st.lists(st.tuples(ENDS, ENDS, st.integers(0, 1), COSTS, COSTS), max_size=20),
    st.booleans(),
    st.sampled_from(["heaviest", "lightest"]),
)
def test_costs_are_those_of_the_best_and_then_cheapest_row(rows, directed, objective):
    *columns, bus, walk = ([row[column] for row in rows] for column in range(5))
    costs = {"walk": walk, "bus": bus}
    graph = keyed_graph(*columns, directed=directed, objective=objective, costs=costs).graph

    repeats, sign = {}, -1 if objective == "heaviest" else 1
    for source, target, weight, *own in rows:
        pair = (source, target) if directed else tuple(sorted((source, target)))
        known = (np.inf if cost is None else cost for cost in own)
        repeats.setdefault(pair, []).append((sign * weight, *known))
    found = [np.nan_to_num(graph.columns[name], nan=np.inf) for name in ("bus", "walk")]
    expected = [min(own) for (a, b), own in sorted(repeats.items()) if a != b]
    assert list(zip(sign * graph.weights, *found, strict=True)) == expected


@pytest.mark.parametrize(
    "column",
    [
        [1.5, None, -0.0],
        ["1.5", " ", 0],
        pa.chunked_array([["15e-1"], ["", "0"]]),
        pd.Series([1.5, None, 0], index=[7, 8, 9], dtype="Float64"),
        pd.Series(["1.5", None, "0"], dtype="category"),
        pd.to_timedelta(pd.Series([1.5, None, 0]), unit="s"),
    ],
)
def test_costs_of_any_kind_give_the_same_bytes(column):
    assert costs_of(walk=column)["walk"].tobytes() == np.array([1.5, np.nan, 0]).tobytes()


@pytest.mark.parametrize("cost", [-1.0, np.inf, "far", [3]])
def test_names_the_edge_and_the_column_of_an_unusable_cost(cost):
    with pytest.raises(InputError) as refusal:
        costs_of(walk=pd.Series([1.0, cost], index=[1, 0]))
    assert f"Edge 2, from 'a' to 'c', has the walk '{cost}'." in str(refusal.value)
