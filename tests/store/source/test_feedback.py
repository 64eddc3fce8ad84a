from datetime import UTC, datetime
from io import StringIO

import pandas as pd
import pytest

import recommender
from recommender.errors import InputError
from recommender.lists.feedback import FEEDBACK_SCHEMA
from recommender.store.server.url import format_url
from recommender.store.source.frame import SourceFrame
from recommender.store.source.reading import read_rows, read_source
from recommender.store.source.settings import SourceSettings
from tests.product import SMALL_JOB

PLAYS = """select 7 as "user", 1 as item, now() as time"""
UUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"


def read(database, query, **keys):
    keys = {"sessions_query": PLAYS, "feedback_query": query} | keys
    return read_source(database, SourceSettings.model_validate(keys))


def test_types_are_read_as_in_the_other_queries(product):
    product.sql("create type verdict as enum ('Ban', 'LIKE')")
    query = f"""
        select * from (values
            ('{UUID.upper()}'::uuid, 1, null, null, 'LIKE'::verdict, 1700000000000),
            (null, null, 'Year', 1999, 'Ban', null)
        ) as given ("user", item, attribute, value, kind, time)"""
    source = read(product.database, query)
    assert source.feedback.schema == FEEDBACK_SCHEMA
    moment = datetime.fromtimestamp(1.7e9, UTC).replace(tzinfo=None)
    assert [tuple(row.values()) for row in source.feedback.to_pylist()] == [
        (UUID, "1", None, None, "like", moment),
        (None, None, "year", "1999", "ban", None),
    ]
    assert ["No user of source.feedback_query" in note for note in source.notes] == [True]
    assert read(product.database, f"{query} limit 0").feedback is None


def test_a_frame_is_read_like_a_query():
    frame = pd.read_csv(StringIO("user,item,attribute,value,kind\n7,1,,,Skip\n,,year,1999,ban\n"))
    rows = read_rows(SourceSettings(), None, None, None, None, SourceFrame("", frame)).feedback
    assert [tuple(row.values()) for row in rows.to_pylist()] == [
        ("7", "1", None, None, "skip", None),
        (None, None, "year", "1999", "ban", None),
    ]


def test_recommend_checks_its_feedback():
    graph = recommender.build_graph(
        edges=pd.DataFrame({"source": [1], "target": [2], "weight": [1]})
    )
    paths = {"size": 2, "algorithm": "heavypath"}
    liked = pd.DataFrame({"item": [1], "kind": ["like"]})
    assert len(recommender.recommend(graph, paths=paths, feedback=liked)) == 1
    with pytest.raises(InputError, match=r"row 1 .* unknown kind.*feedback_query is `feedback`"):
        recommender.recommend(graph, paths=paths, feedback=liked.assign(kind="meh"))


def test_lookback_cuts_only_skips(database):
    query = """select 1 as item, kind, now() - days * interval '1 day' as time
        from unnest('{like,skip,dislike,ban}'::text[]) kind, unnest('{1,99}'::int[]) days"""
    kinds = read(database, query, lookback="30d").feedback["kind"].to_pylist()
    assert sorted(kinds) == ["ban", "ban", "dislike", "dislike", "like", "like", "skip"]


def test_a_bad_row_is_named_without_its_user(database):
    for query, message in {
        "1 as item, unnest('{ban,meh}'::text[]) as kind": r"row 2 \(item '1', kind 'meh'\)",
        "1 as item, null as kind": "row 1 .* has no kind",
        "'artist' as attribute, '' as value, 'ban' as kind": "row 1 .* needs an item, or",
        "'artist' as attribute, 'ban' as kind": "must return a column called value",
        "1 as item, 'ban' as kind, 1 as times": "Did you mean 'time'",
    }.items():
        with pytest.raises(InputError, match=f"source.feedback_query.*{message}") as raised:
            read(database, f"select 'victim' as user, {query}")
        assert "victim" not in str(raised.value)


def test_a_query_on_another_server_replaces_the_datasets(product, empty_database, monkeypatch):
    product.load("feedback", "item,kind\na,ban\n")
    own = read(product.database, None, sessions_query=None, dataset="small")
    assert own.feedback.select(["user", "item"]).to_pylist() == [{"user": None, "item": "a"}]
    monkeypatch.setenv("OTHER", format_url(empty_database.parameters))
    query = "select current_database() as item, 'ban' as kind"
    other = read(product.database, query, sessions_query=None, dataset="small", url_env="OTHER")
    assert other.feedback["item"].to_pylist() == [empty_database.parameters["dbname"]]


@pytest.mark.slow
def test_runs_count_it_doctor_checks_it_and_init_writes_it(product):
    product.load_playlists()
    product.load("feedback", "mood,kind\nsad,ban\n", "--value", "mood")
    (read_stage, *_) = product("run", product.job(SMALL_JOB), "--json").json["stages"]
    assert read_stage["counts"]["feedback"] == 1
    assert "on the attribute 'mood', which no item has" in product("doctor", "small").out

    query = "select 'a' as item, 'like' as kind"
    product("init", "new", "--dataset", "small", "--feedback-query", query)
    job = product.folder / "jobs/new.toml"
    job.write_text(job.read_text().replace("'like'", "'meh'"))
    assert "has an unknown kind" in product("doctor", "new", status=1).out
