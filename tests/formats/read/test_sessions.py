import json
from collections import Counter
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.sessions import read_sessions
from tests.formats.files import read_path


def test_every_batch_has_the_same_columns(tmp_path):
    (tmp_path / "mix.csv").write_text("item\na\n")
    (batch,) = read_sessions(tmp_path / "mix.csv", ReadOptions())
    assert {field.name: str(field.type) for field in batch.rows.schema} == {
        "session": "string",
        "item": "string",
        "position": "int64",
        "time": "timestamp[us, tz=UTC]",
        "user": "string",
    }
    assert batch.rows["session"].to_pylist() == ["mix"]


def test_readings_that_share_their_names_keep_files_of_one_name_apart(tmp_path):
    (tmp_path / "mix.csv").write_text("item\na\n")
    taken, sessions = Counter(), []
    for _ in range(3):
        reading = read_sessions(tmp_path / "mix.csv", ReadOptions())
        reading.session_names = taken
        sessions += [batch.rows["session"][0].as_py() for batch in reading]
    assert sessions == ["mix", "mix.csv", "mix.csv (2)"]


def test_playlists_of_one_name_stay_apart_across_files(tmp_path):
    for name, track in (("a.json", "x"), ("b.json", "y")):
        (tmp_path / name).write_text(json.dumps([{"name": "mix", "tracks": [track]}]))
    (tmp_path / "mix.m3u").write_text("z\n")
    result = read_path("sessions", tmp_path)
    assert result.tuples("session", "item") == [("mix", "x"), ("mix (2)", "y"), ("mix.m3u", "z")]
    assert "Playlists that share a name are numbered, as in 'mix (2)'." in result.notes


def test_keys_stay_text(read):
    keys = ["007", "7", "1e5", "NA", "null", "None", "NaN", "true", "1.0"]
    text = "playlist_id,track\n" + "".join(f"{key},{key}\n" for key in keys)
    assert read("sessions", text).tuples("session", "item") == [(key, key) for key in keys]


def test_usual_names_are_recognised_and_reported(read):
    result = read("sessions", "id,PID,Track ID,pos,userId,Timestamp\n9,1,a,2.0,u,0\n")
    assert result.tuples() == [("1", "a", 2, datetime(1970, 1, 1, tzinfo=UTC), "u")]
    assert "item = Track ID" in result.notes


@pytest.mark.parametrize(
    "text",
    [
        'uts,utc_time,artist,album,track\n1720688820,"11 Jul 2024, 09:07",NA,One,Time\n',
        'Artist,Album,Track,Date\nNA,One,Time,"11 Jul 2024, 09:07"\n',
        "NA,One,Time,11 Jul 2024 09:07\n",
        "artist,album,title,date,time\nNA,One,Time,2024-07-11,09:07\n",
    ],
)
def test_scrobbles_need_no_flags(read, text):
    result = read("sessions", text)
    time = datetime(2024, 7, 11, 9, 7, tzinfo=UTC)
    assert result.tuples() == [(None, "NA - Time", None, time, None)]
    assert result.items == {"NA - Time": ("Time", {"artist": "NA", "album": "One"})}


def test_only_columns_that_describe_the_item_become_attributes(read):
    text = "user,item,genre,mood,rating\n1,a,,sad,5\n2,a,pop,glad,5\n3,a,pop,wild,5\n"
    assert read("sessions", text).items == {"a": (None, {"genre": "pop"})}


def test_a_playlist_name_is_its_users_own(read):
    text = '"user_id", "artistname", "trackname", "playlistname"\nu,A,x,Best\nv,A,x,Best\n'
    assert read("sessions", text).column("session") == ["u - Best", "v - Best"]


def test_sessions_with_several_users_get_a_hint(read):
    assert "--session user,session" in read("sessions", "user,session,item\nu,1,a\nv,1,b\n").notes


def test_a_guess_can_be_switched_off(read):
    result = read("sessions", "session,item,time\n1,a,noon\n", time="none")
    assert result.column("time") == [None]


def test_a_tracks_length_is_not_a_time(read):
    assert read("sessions", "title,time\nOne,3:45\n").tuples("session", "time") == [("data", None)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("cart,item\n1,a\n", {}, "which column is the session.*cart, item"),
        ("session,thing\n1,a\n", {}, "which column is the item"),
        ("session,item\n1,a\n", {"item": "itme"}, "Did you mean 'item'"),
        ("session,item\n1,a\n,b\n", {}, "line 3: session is empty"),
        ("user,item,time\nu,a,1\nu,b,\n", {}, "line 3: time is empty"),
        ("session,item,pos\n1,a,1.5\n", {}, "line 2: pos is '1.5', not a whole number"),
        ("session,item\n1,\n", {"skip_bad_rows": True}, "every row is bad.*line 2"),
    ],
)
def test_what_cannot_be_read_is_explained(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read("sessions", text, **options)


PARTS = st.text("a -\\", min_size=1, max_size=5).map(str.strip).filter(bool)


@settings(max_examples=20)
@given(st.lists(st.tuples(PARTS, PARTS), min_size=10, unique=True))
def test_keys_that_span_columns_never_merge(tmp_path_factory, pairs):
    pairs += [("x - y", "z"), ("x", "y - z"), ("x -", "y"), ("x", "- y")]
    path = tmp_path_factory.getbasetemp() / "pairs.csv"
    path.write_text("session,one,two\n" + "".join(f"1,{one},{two}\n" for one, two in pairs))
    assert len(set(read_path("sessions", path, item="one,two").column("item"))) == len(pairs)


def test_a_key_column_that_is_named_for_spotify_says_so_on_the_item(read):
    result = read("sessions", "user,spotify_id\nu,abc\n")
    assert result.items == {"abc": (None, {"spotify_id": "abc"})}
