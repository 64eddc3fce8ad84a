import numpy as np
import pyarrow as pa
import pytest

from recommender.errors import InputError
from recommender.lists.inputs import Inputs
from recommender.paths.graph import Graph
from tests.lists.catalogues import catalogue_of
from tests.lists.inputs import by_owner, inputs_of, make

# a, b and c belong together; c is also the way into a much heavier chain.
EDGES = {"ab": 0.2, "ac": 0.3, "bc": 0.1, "cd": 0.9, "de": 0.9}
PER_ITEM = {"size": 3, "per": "item"}


def test_a_list_stays_near_its_seed_unless_that_would_leave_it_short():
    lists = by_owner(make(inputs_of(EDGES), paths=PER_ITEM))
    assert (lists["a"], lists["e"]) == ("acb", "edc")


def test_seeds_can_be_the_most_played():
    inputs = inputs_of(EDGES, plays={"u": "ebe", "v": "bc"})
    assert by_owner(make(inputs, paths=PER_ITEM | {"seeds": 2})).keys() == {"b", "e"}


def test_seeds_without_a_list_are_counted_and_explained():
    inputs = inputs_of(EDGES | {"fg": 1}, [{}] * 8, audience=pa.array([*"abfgh", "zz"]))
    lists = make(inputs, paths=PER_ITEM, rules={"exclude": ["b"]})
    assert by_owner(lists) == {"a": "acd"}
    assert lists.counts == {"seeds": 6, "seeds_without_a_list": 5}
    assert lists.notes == [
        "5 of 6 seeds got no list: 2 for which no such list exists (such as 'f');"
        " 1 left out by rules.exclude (such as 'b'); 1 without an edge (such as 'h');"
        " 1 not in the graph (such as 'zz')."
    ]


def test_resting_items_are_blamed_and_not_an_innocent_rule():
    inputs = inputs_of(EDGES, resting={"a": "abc"}, audience=pa.array(["a"]))
    lists = make(inputs, paths=PER_ITEM, rules={"rest_runs": 1, "exclude": ["e"]})
    assert lists.notes[1:] == ["There would be a list without rules.rest_runs."]


def test_having_no_seeds_is_said():
    lists = make(inputs_of(EDGES, audience=pa.array([], pa.string())), paths=PER_ITEM)
    assert lists.notes == ["There are no seeds to make lists for."]


def test_scores_that_would_overflow_are_refused():
    with pytest.raises(InputError, match="Scale them down"):
        make(inputs_of({"ab": 1e308, "bc": 1e308}), paths=PER_ITEM)


def test_a_list_that_was_missed_is_not_said_not_to_exist():
    """The seed has 2,000 neighbours, and only the farthest of them leads on."""
    sources = np.append(np.zeros(2000, np.int32), np.int32(2000))
    graph = Graph(2002, sources, np.arange(1, 2002, dtype=np.int32), np.linspace(1, 0.1, 2001))
    inputs = Inputs(graph, catalogue_of(*[{}] * 2002), audience=pa.array(["a"]))
    lists = make(inputs, paths=PER_ITEM)
    assert len(lists.table) or "none found within paths.effort" in lists.notes[0]
