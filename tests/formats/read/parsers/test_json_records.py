"""Nested JSON of no known service."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from tests.formats.samples import parquet

PLAYS = [
    {
        "played_at": n,
        "device": {"name": "Phone", "id": "d"},
        "track": {
            "album": {"name": "First", "id": "al", "artists": [{"name": "Various"}]},
            "artists": [{"name": "A", "id": "1"}, {"name": "B", "id": "2"}],
            "id": key,
            "name": key.upper(),
            "created_at": 99,
        },
    }
    for n, key in enumerate("xy")
]


@settings(max_examples=15)
@given(st.lists(st.sampled_from(["data", "result", "page 1", "export"]), max_size=3))
def test_the_records_are_found_in_any_wrapper(read, path):
    document = PLAYS
    for name in path:
        document = {"version": 2, "tags": ["a"], name: document}
    result = read("sessions", json.dumps(document), "a.json")
    assert [(row["item"], row["time"].second) for row in result.rows] == [("x", 0), ("y", 1)]
    title, attributes = result.items["x"]
    assert (title, attributes["artist"], attributes["album"]) == ("X", ["A", "B"], "First")
    assert "Phone" not in str(attributes)


def test_flags_name_fields_by_dotted_path(read):
    result = read("sessions", json.dumps(PLAYS), item="track.album.id", user="device.id")
    assert result.tuples("item", "user") == [("al", "d")] * 2


def test_a_parquet_structure_has_dotted_paths_too(read):
    data = parquet(user=["u"], track=[{"id": "x", "info": {"isrc": "i"}}])
    assert read("sessions", data).column("item") == ["x"]
    assert read("sessions", data, item="track.info.isrc").column("item") == ["i"]


def test_a_detail_gets_no_role_beside_an_item_at_the_top(read):
    play = {"item": "a", "user": {"id": 7}, "edit": {"time": 5}, "spotify": {"id": "s"}}
    assert read("sessions", json.dumps([play])).tuples("item", "user", "time") == [("a", "7", None)]


@pytest.mark.parametrize(
    ("lists", "options", "sessions"),
    [
        ([{"name": "Mix"}, {"name": "Mix"}], {}, ["Mix", "Mix (2)"]),
        ([{"session_id": 1, "name": "a"}, {"session_id": 2, "name": "a"}], {}, ["1", "2"]),
        ([{"code": "p", "name": "a"}, {"code": "q", "name": "b"}], {"session": "code"}, ["p", "q"]),
        ([{}, {}], {}, ["data", "data (2)"]),
    ],
)
@pytest.mark.parametrize("track", ["a", {"track_id": "a"}])
def test_each_list_of_tracks_is_a_session(read, lists, options, sessions, track):
    text = json.dumps([each | {"tracks": [track]} for each in lists])
    result = read("sessions", text, **options)
    assert result.tuples("session", "item") == [(session, "a") for session in sessions]


def test_one_playlist_may_have_bare_keys(read):
    result = read("sessions", json.dumps({"name": "Mix", "tracks": ["a", "b"]}))
    assert result.tuples("session", "item") == [("data", "a"), ("data", "b")]


def test_plays_have_the_user_of_the_object_that_holds_them(read):
    users = [{"user": {"id": key}, "plays": [{"time": 5, "item": "a"}]} for key in "uv"]
    assert read("sessions", json.dumps(users)).column("user") == ["u", "v"]
    assert "pass --user user.id" in read("sessions", json.dumps(users[0])).notes
    assert read("sessions", json.dumps(users[0]), user="user.id").column("user") == ["u"]


def test_a_play_with_a_list_of_details_is_no_playlist(read):
    plays = [
        {"time": 5, "title": "A", "events": ["pause"]},
        {"time": 6, "title": "B", "events": []},
    ]
    assert read("sessions", json.dumps(plays)).column("item") == ["A", "B"]
    playlist = {"time": 5, "title": "Mix", "tracks": ["a"]}
    assert read("sessions", json.dumps([playlist])).tuples("session", "item") == [("Mix", "a")]


def test_an_item_with_a_list_of_tracks_stays_one_item(read):
    assert read("items", '[{"id": "al", "tracks": [{"id": 1}]}]').column("item") == ["al"]


def test_several_lists_are_chosen_among_by_path(read):
    text = json.dumps({"a": {"old": PLAYS[:1], "new": PLAYS[1:]}})
    with pytest.raises(InputError, match=r"--records: a\.old, a\.new"):
        read("sessions", text)
    assert read("sessions", text, records="a.new").column("item") == ["y"]
    with pytest.raises(InputError, match=r"no list 'a\.neu'.*a\.old, a\.new"):
        read("sessions", text, records="a.neu")


def test_the_path_may_lead_through_a_list(read):
    text = json.dumps({"days": [{"name": "Mon", "heard": PLAYS}]})
    result = read("sessions", text, records="days.heard")
    assert result.tuples("session", "item") == [("Mon", "x"), ("Mon", "y")]


def test_a_graphs_edges_are_found_beside_its_nodes(read):
    graph = {"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2, "weight": 3}]}
    assert read("edges", json.dumps(graph)).tuples() == [("1", "2", 3)]


@pytest.mark.parametrize(
    "document", [{"name": "Mine", "count": 3}, {"all": {"1": {"title": "a"}}}, {"x": {"y": [1]}}]
)
def test_a_document_is_never_one_play(read, document):
    with pytest.raises(InputError, match="no list of records"):
        read("sessions", json.dumps(document))


def test_one_event_piped_in_is_json_lines(read):
    assert read("sessions", '{"user": "u", "item": "a"}').tuples("user", "item") == [("u", "a")]


@pytest.mark.parametrize("depth", [101, 600, 100_000])
@pytest.mark.parametrize("form", ['{"a":%s}', '{"items":[%s]}'])
def test_a_document_nested_too_deep_is_refused(read, depth, form):
    before, after = form.split("%s")
    text = before * depth + '{"plays":[{"user":"u","item":"a"}]}' + after * depth
    with pytest.raises(InputError, match="nested more than 100"):
        read("sessions", text, "a.json")


VALUES = st.recursive(
    st.sampled_from([None, True, 1, "a", ""]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(
            st.sampled_from(["track", "items", "playlists", "name", "id", "time", "user", "@attr"]),
            inner,
            max_size=3,
        )
    ),
    max_leaves=8,
)


@settings(max_examples=100)
@given(VALUES, st.sampled_from(["sessions", "items"]))
def test_no_document_gives_json_as_a_key(read, document, kind):
    try:
        rows = read(kind, json.dumps(document), "a.json").rows
    except InputError:
        return
    keys = [row.get(name) or "" for row in rows for name in ("item", "session", "user")]
    assert not set("".join(keys)) & set("{[")


def test_a_shops_events_name_the_article(read):
    events = [{"aid": 100 + n, "ts": 1710069999993 + n, "type": "clicks"} for n in range(2)]
    text = "\n".join(json.dumps({"session": key, "events": events}) for key in (7, 8))
    plays = read("sessions", text, "a.jsonl").tuples("session", "item")
    assert plays == [("7", "100"), ("7", "101"), ("8", "100"), ("8", "101")]
