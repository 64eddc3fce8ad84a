import json
from itertools import pairwise

import pytest

from recommender.errors import InputError
from recommender.store.source.reading import read_source
from recommender.store.source.settings import SourceSettings


def read(database, **settings):
    return read_source(database, SourceSettings(**settings))


def playlists(source):
    sessions, keys = source.history.sessions, source.history.item_keys.to_pylist()
    return ["".join(keys[i] for i in sessions.items[a:b]) for a, b in pairwise(sessions.offsets)]


def test_a_query_may_have_any_types_a_percent_sign_and_a_last_semicolon(database):
    query = """
        select s as session, i as item, p as position
        from (values (1, 7, 10), (1, 8, 9), (2, 7, 1)) v (s, i, p) where 'a' like '%' -- all
        ;
    """
    assert playlists(read(database, sessions_query=query)) == ["87", "7"]


@pytest.mark.parametrize(
    "time",
    [
        "now() - m * interval '1 minute'",
        "(now() - m * interval '1 minute')::timestamp",
        "(now() - m * interval '1 minute')::text",
        "extract(epoch from now())::bigint - m * 60",
        "(extract(epoch from now())::bigint - m * 60) * 1000",
        "(extract(epoch from now())::bigint - m * 60) * 1000000",
        "(extract(epoch from now())::bigint - m * 60) * 1000000000",
    ],
)
def test_gap_and_lookback(database, time):
    query = f"""
        select 'u' as user, item, {time} as time
        from (values ('e', 0), ('d', 10), ('c', 21), ('b', 25), ('a', 61)) v (item, m)
    """
    source = read(database, sessions_query=query, session_gap="10m", lookback="1h")
    assert playlists(source) == ["bc", "de"]


def test_lookback_is_refused_where_it_could_do_nothing():
    with pytest.raises(ValueError, match="lookback is about plays"):
        SourceSettings(edges_query="table links", lookback="1d")


def test_plays_without_an_item_or_a_session_are_skipped_and_counted(database):
    query = "select * from (values ('1', 'a'), ('1', null), (null, 'b')) v (session, item)"
    source = read(database, sessions_query=query)
    assert playlists(source) == ["a"]
    assert "Skipped 2 plays" in source.notes[0]


def test_other_columns_of_items_become_attributes(database):
    query = """select 7 as item, array['A', 'B'] as artist, '{"bpm": 90}'::json as attributes"""
    catalogue = read(database, items_query=query).catalogue
    assert json.loads(catalogue.table["attributes"][0].as_py()) == {"artist": ["A", "B"], "bpm": 90}


def test_all_queries_see_one_snapshot(product, monkeypatch):
    from recommender.store.source import reading as source

    product.sql("create table plays as select 1 as session, 'a' as item")
    read_history = source.read_history

    def then_someone_writes(*arguments):
        history = read_history(*arguments)
        product.sql("insert into plays values (1, 'b')")
        return history

    monkeypatch.setattr(source, "read_history", then_someone_writes)
    data = read(product.database, sessions_query="table plays", items_query="table plays")
    assert len(data.catalogue) == 1


@pytest.mark.parametrize(
    "query",
    [
        "delete from plays returning *",
        "with gone as (delete from plays returning *) select * from gone",
        "select wipe() as session, 'a' as item",
        "table plays) as x; commit; delete from plays; select * from (table plays",
        "table plays; delete from plays",
    ],
)
def test_a_query_cannot_write(product, query):
    product.sql(
        "create table plays as select 1 as session, 'a' as item;"
        "create function wipe() returns int language sql as 'delete from plays returning 1'"
    )
    with pytest.raises(InputError, match=r"source\.sessions_query failed.*writes nothing"):
        read(product.database, sessions_query=query)
    assert product.sql("select count(*) from plays") == [(1,)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dataset": "nope"}, "no dataset 'nope'"),
        ({"sessions_query": "select * from nope"}, 'sessions_query failed: relation "nope"'),
        ({"sessions_query": "select 1 as track"}, "must return a column called item"),
        ({"sessions_query": "select 1 as item"}, "a session, time or user column"),
        ({"sessions_query": "select 1 item, 1 sesion"}, "Did you mean 'session'"),
        (
            {"sessions_query": "select 1 item, 1 as session", "lookback": "1d"},
            "needs plays with times",
        ),
        ({"edges_query": "select 1 source, 2 target, 'x' weight"}, "edges_query failed"),
        ({"items_query": "select 1 item union all select 1"}, "the item '1' more than once"),
    ],
)
def test_a_bad_source_names_its_key(database, settings, message):
    with pytest.raises(InputError, match=message):
        read(database, **settings)
