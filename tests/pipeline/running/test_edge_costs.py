"""The columns that rules.edge_costs names, from the query to the graph that is searched."""

import numpy as np
import pytest

from recommender.pipeline.running import searching

JOB = """
source.edges_query = "table streets"
source.items_query = "select item, 0 as minutes, 0 as euros from unnest('{a,b,c}'::text[]) item"
paths.size = 2
rules.budget = { minutes = 1000, euros = 1000 }
rules.edge_costs = { minutes = "Walk", euros = "fare" }
"""
COSTS = {"Walk": [90, np.nan, 0], "fare": [0.1, 2, np.nan]}


@pytest.fixture
def town(product):
    product.sql(
        """
        create table streets (source text, target text, weight int, walk interval, fare real);
        insert into streets values ('c', 'b', 1, '0', null), ('a', 'b', 1, '1s', 0),
            ('b', 'a', 3, '1 min 30s', 0.1), ('a', 'c', 2, null, 2)
        """
    )
    product.job(JOB)
    return product


@pytest.fixture
def searched(town, monkeypatch):
    """Runs a command, and gives the id and the columns of the graph that the search was handed."""
    graphs, generate_lists = [], searching.generate_lists

    def watched(inputs, *others):
        graphs.append(inputs.graph)
        return generate_lists(inputs, *others)

    def searched(*command):
        return town(*command, "--json").json["graph_id"], dict(graphs.pop().columns)

    monkeypatch.setattr(searching, "generate_lists", watched)
    return searched


@pytest.mark.slow
def test_a_built_a_reused_and_a_stored_graph_have_the_same_costs(town, searched):
    np.testing.assert_equal(searched("run", "small"), (1, COSTS))
    reordered = "--set=source.edges_query=table streets order by weight desc"
    np.testing.assert_equal(searched("run", "small", reordered), (1, COSTS))
    town.sql("update streets set fare = 5 where weight = 2")
    np.testing.assert_equal(searched("run", "small"), (2, COSTS | {"fare": [0.1, 5, np.nan]}))
    np.testing.assert_equal(searched("rerun", 1, "--stored-graph"), (1, COSTS))

    town.sql("alter table streets add toll int default 1")
    other = "--set=rules.edge_costs.euros=toll"
    refusal = town("rerun", 1, "--stored-graph", other, status=2).err
    assert "graph 1 was stored without the column 'toll'" in refusal
    assert searched("rerun", 1, other)[1]["toll"].tolist() == [1, 1, 1]


def test_columns_that_no_rule_names_are_noted_and_not_stored(town):
    run = town("run", "small", "--set=rules={}", "--set=paths.algorithm=heavypath", "--json").json
    assert "returns walk, fare, which rules.edge_costs does not name" in run["notes"][0]
    assert town.sql("select distinct costs from recommender.graph_edges") == [(None,)]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("1 as fares", "source.edges_query has no column 'fare'. Did you mean 'fares'?"),
        ("-2 as fare", "source.edges_query: Edge 1, from 'c' to 'b', has the fare '-2'."),
        ("interval '-1 min' as fare", "has the fare '-60'."),
        ("'infinity'::float8 as fare", "has the fare 'Infinity'."),
        ("true as fare", "has the fare 'true'."),
        ("date '2020-01-01' as fare", "has the fare '2020-01-01'."),
    ],
)
def test_doctor_and_a_run_name_a_missing_column_or_a_bad_cost(town, column, message):
    town.job(
        JOB.replace("table streets", f"select source, target, weight, walk, {column} from streets")
    )
    assert message in town("run", "small", status=2).err
    assert message in " ".join(town("doctor", "small", status=1).out.split())
    assert town.sql("select from recommender.graphs") == []


@pytest.mark.slow
def test_a_walk_is_planned_by_taste_within_its_minutes(product):
    product.sql(
        "create table streets as select * from (values"
        " ('a', 'b', 9, 50), ('b', 'c', 9, 50), ('a', 'c', 2, 5), ('c', 'd', 3, 10),"
        " ('d', 'b', 99, null)) as given (source, target, weight, walk)"
    )
    job = """
    source.edges_query = "table streets"
    source.items_query = "select item, 10 as minutes from unnest('{a,b,c,d}'::text[]) item"
    paths.size = 3
    rules = { budget = { minutes = 60 }, edge_costs = { minutes = "walk" } }
    """
    assert "have no walk: 1" in product("run", product.job(job)).err
    assert product.lists() == ["dca"]
    product("rerun", 1, "--stored-graph", "--set=rules.budget.minutes=[100, 130]")
    assert product.lists() == ["abc"]
    error = product("run", "small", "--set=rules.budget.minutes=35", status=1).err
    assert "No list of size 3 exists. There would be a list without rules.budget.minutes" in error
    misspelt = "--set=rules={budget={minuts=15}, edge_costs={minuts='walk'}}"
    assert "Did you mean 'minutes'?" in product("run", "small", misspelt).err
