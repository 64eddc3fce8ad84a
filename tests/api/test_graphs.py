import pandas as pd
import pytest

from recommender import InputError, RecommenderError, build_graph
from tests.api.frames import plays_of

EDGES = pd.DataFrame({"source": [1, 2], "target": [2, 3], "weight": [1, 2]})
PLAYS = plays_of()


def test_a_graph_shows_its_edges():
    graph = build_graph(PLAYS)
    assert repr(graph) == "<Graph of 4 items and 4 undirected edges>"
    assert sorted(graph.edges.itertuples(index=False, name=None)) == [
        ("a", "b", pytest.approx(8 / 9), 4),
        ("a", "c", pytest.approx(2 / 3), 3),
        ("b", "c", pytest.approx(3 / 4), 3),
        ("c", "d", pytest.approx(2 / 3), 2),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either plays or edges"),
        ({"plays": PLAYS, "edges": EDGES}, "either plays or edges"),
        ({"plays": "plays.csv"}, "plays must be a pandas DataFrame, not str"),
        ({"plays": PLAYS[["session"]]}, "column called item.*rename.*sessions_query is `plays`"),
        ({"plays": PLAYS.assign(tme=1)}, r"column 'tme'. Did you mean 'time'\? In Python"),
        ({"plays": PLAYS[["item", "item"]]}, "the column 'item' more than once"),
        ({"plays": PLAYS.assign(time="3/4/20")}, "the column time must hold times.*'3/4/20'"),
        ({"plays": PLAYS.assign(time=True)}, "the column time must hold times"),
        ({"plays": PLAYS.assign(position="x")}, "the column position must hold numbers.*'x'"),
        ({"plays": PLAYS.assign(item=[[1]] * len(PLAYS))}, "the column item must hold text"),
        ({"plays": PLAYS, "items": PLAYS[:1].assign(x=[["\ud800"]])}, "text that can be encoded"),
        ({"plays": PLAYS, "items": PLAYS}, "the item 'a' more than once.*is `items`"),
        ({"plays": PLAYS, "cohesion": {"windw": 2}}, "cohesion: unknown key 'windw'. Did you"),
        ({"plays": PLAYS, "cohesion": "dice"}, "cohesion should be a section"),
        ({"plays": PLAYS, "source": {"dataset": "d"}}, "source.dataset is for a database"),
        ({"plays": PLAYS, "source": {"lookback": "1d"}}, "lookback needs plays with times"),
        ({"edges": EDGES.assign(weight=[1, "x"])}, "Edge 2, from '2' to '3', has a missing or"),
        ({"edges": EDGES.assign(target=[2, None])}, "Edge 2 has no target"),
        ({"edges": EDGES[["source", "target"]]}, "must return a column called weight"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        build_graph(**arguments)


def test_no_plays_make_no_graph():
    with pytest.raises(RecommenderError, match="no edges, and no plays"):
        build_graph(PLAYS[:0])
