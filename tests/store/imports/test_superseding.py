"""One play stays one, and one song one item, in whichever forms they are imported."""

import json
from dataclasses import replace
from datetime import timedelta

import pytest

from tests.formats import exports
from tests.formats.exports import PLAYS, SONGS, START, plays
from tests.formats.files import read_path

STORED = """
select session_key, item from recommender.sessions join recommender.session_items on session_id = id
where dataset = %s order by session_key, position, played_at, play_id
"""
ITEMS = 'select item from recommender.items where dataset = %s order by item collate "C"'


def load(product, name, text, *flags, dataset="small", status=0):
    return product(
        "import", "sessions", product.write(name, text), "--dataset", dataset, *flags, status=status
    )


def contents(product, dataset="small"):
    return product.sql(STORED, dataset), [item for (item,) in product.sql(ITEMS, dataset)]


def store(product, rows):
    """As a release stored them: (session, time, key), and an item for each key."""
    product.sql("insert into recommender.datasets (name) values ('small')")
    for position, (session, time, key) in enumerate(rows):
        product.sql(
            "with session as (insert into recommender.sessions (dataset, user_key, session_key)"
            " values ('small', '', %s) on conflict on constraint sessions_by_key"
            " do update set dataset = 'small' returning id),"
            " item as (insert into recommender.items (dataset, item, attributes)"
            " values ('small', %s, '{}') on conflict do nothing)"
            " insert into recommender.session_items (session_id, position, played_at, item)"
            " select id, %s, %s, %s from session",
            *(session, key, None if time else position, time, key),
        )


def log(played, key):
    return [("", play.time, key(play)) for play in played]


def without_artists(played, albums):
    events = [
        exports.apple_event(play, **{"Album Name": album, "Artist Name": ""})
        for play, album in zip(played, albums, strict=True)
    ]
    return exports.table(events)


def piece(play):
    return json.dumps({"artists": [play.artist], "title": play.title})


CASES = "time,artist,track\n" + "".join(
    f"{play.iso},{artist},Salt\n"
    for play, artist in zip(PLAYS, ["Wren", "WREN", "wren"], strict=False)
)
UPLOAD = replace(PLAYS[0], time=START + timedelta(days=2))
OFFLINE = exports.dumps(
    [
        exports.spotify_stream(play, ts=UPLOAD.iso, offline=True, offline_timestamp=play.epoch)
        for play in PLAYS
    ]
)
UNTAGGED = plays(("<Untagged>", "one.mp3"), *SONGS)
# Each file, and what 0.1.0 or 0.2.0 stored of it. Nothing proves that those are the file's plays.
MISREAD = {
    "maloja.json": (exports.maloja(PLAYS), log(PLAYS, piece)),
    "watch.json": (exports.youtube(PLAYS), log(PLAYS[:2], lambda p: f"Watched {p.title}")),
    "untimed.csv": (exports.apple(PLAYS), [("untimed", None, p.name) for p in PLAYS]),
    "page.json": (exports.lastfm(PLAYS), [("page", None, '{"track": []}')]),
    "ratings.dat": ("7::2::4::978300760\n", [("ratings", None, "7::2::4::978300760")]),
    "names.csv": ('playlist,item,title\n"My "own" mix",a,A\n', [('"My "own" mix"', None, "a")]),
    "nested.json": (
        exports.dumps([{"session": {"id": "s"}, "item": "a", "time": PLAYS[0].iso}]),
        [('{"id": "s"}', START, "a")],
    ),
    "untagged.log": (exports.scrobbler_log(UNTAGGED), log(UNTAGGED, lambda p: p.name)),
    "users.json": (exports.spotify_extended(PLAYS, username="me"), log(PLAYS, lambda p: p.uri)),
}
# Likewise, where the file itself says which key or time a play had.
RENAMED = {
    "offline.json": (OFFLINE, [("", UPLOAD.time, play.uri) for play in PLAYS[:3]]),
    "albums.csv": (
        without_artists([PLAYS[0], PLAYS[3]], ["", "First"]),
        [("", START, " - Kettle"), ("", PLAYS[3].time, "First - Kettle")],
    ),
    "vlc.m3u8": ("a%20b.mp3\n", [("vlc", None, "a%20b.mp3")]),
    "cases.csv": (
        CASES + f"{PLAYS[0].iso},WREN,Salt\n",
        [
            ("", PLAYS[n].time, f"{a} - Salt")
            for n, a in [(0, "WREN"), *enumerate(["Wren", "WREN", "wren"])]
        ],
    ),
    "quotes.csv": (
        f'time,artist,track\n{PLAYS[0].iso},A,"B "C" D"\n',
        [("", START, 'A - "B "C" D"')],
    ),
    "ties.csv": (
        "time,item,title\n" + "".join(f"{PLAYS[0].iso},{k},T\n" for k in "cab"),
        [("", START, k) for k in "abc"],
    ),
}


def read_afresh(product, name):
    fresh = read_path("sessions", product.folder / name)
    played = dict.fromkeys(fresh.tuples("session", "time", "item"))
    return [(session or "", item) for session, _, item in played]


@pytest.mark.parametrize("name", MISREAD)
def test_an_import_that_would_double_what_a_release_misread_stops(product, name):
    text, rows = MISREAD[name]
    store(product, rows)
    before = contents(product)
    assert "pass --replace" in load(product, name, text, status=2).err
    assert contents(product) == before
    load(product, name, text, "--replace")
    assert contents(product)[0] == read_afresh(product, name)


@pytest.mark.parametrize("name", RENAMED)
def test_importing_again_moves_the_plays_that_are_provably_the_same(product, name):
    text, rows = RENAMED[name]
    store(product, rows)
    load(product, name, text)
    load(product, name, text, dataset="fresh")
    assert contents(product) == contents(product, "fresh")


def test_a_playlist_that_only_shares_the_files_name_stays(product):
    store(product, [("history", None, play.name) for play in PLAYS])
    load(product, "history.json", exports.maloja(PLAYS), status=2)
    load(product, "history.json", exports.maloja(PLAYS), "--append")
    assert len(contents(product)[0]) == 2 * len(PLAYS)


HOURS = [f"2024-01-01T{hour:02}:00:07" for hour in range(9)]
DAYS = ["2024-01-01", "2024-01-02"]


@pytest.mark.parametrize(
    ("stored", "added"),
    [
        ([("u", "a", day) for day in DAYS], [("u", "b", day) for day in DAYS]),
        ([("u", "a", hour) for hour in HOURS], [("v", "a", hour) for hour in HOURS]),
        ([("u", "a", hour) for hour in HOURS[::8]], [("u", "b", hour) for hour in HOURS]),
        ([("u", "a", hour) for hour in HOURS[:5]], [("u", "b", hour) for hour in HOURS[4:]]),
        (
            [("u", item, hour) for hour in HOURS for item in "abc"],
            [("u", "d", hour) for hour in HOURS],
        ),
        (
            [("u", "a", hour) for hour in HOURS] + [(user, "a", HOURS[0]) for user in "vw"],
            [(user, "b", hour) for hour in HOURS[1:] for user in "uvw"],
        ),
    ],
    ids=["bare dates", "another user", "chance", "the next file", "held out", "one of many"],
)
def test_other_plays_at_the_same_times_are_added(product, stored, added):
    for rows in (stored, added):
        product.load("sessions", "user,item,time\n" + "\n".join(map(",".join, rows)))
    assert len(contents(product)[0]) == len(stored) + len(added)


def test_a_guest_may_meet_an_item_in_the_same_second_as_a_user(product):
    product.load("sessions", "session,item,time\n" + "".join(f"s,a,{at}\n" for at in HOURS[::8]))
    product.load("sessions", "user,item,time\n" + "".join(f"u,a,{at}\n" for at in HOURS))
    assert len(contents(product)[0]) == 2 + len(HOURS)


def test_stored_plays_that_are_left_out_stay_and_the_import_says_so(product):
    store(product, log(PLAYS, lambda play: play.uri))
    streams = [exports.spotify_stream(p, incognito_mode=p is PLAYS[1]) for p in PLAYS]
    assert "only --replace removes it" in load(product, "a.json", exports.dumps(streams)).err
    assert len(contents(product)[0]) == len(PLAYS)


def test_private_attributes_that_a_release_stored_are_pointed_out(product):
    store(product, [("mix", None, "a")])
    product.sql("update recommender.items set attributes = %s", '{"apple id number": "1"}')
    assert "look private: 'apple id number'" in product.load("sessions", "user,item\nu,a\n").err


def test_a_song_without_its_album_joins_the_only_one_of_its_title(product):
    played = plays(*[SONGS[0]] * 2, *[SONGS[2]] * 3)
    load(product, "a.csv", without_artists(played, ["", "First", "", "First", "Second"]))
    assert contents(product)[1] == [" - Salt", "First - Kettle", "First - Salt", "Second - Salt"]


def test_the_datasets_spelling_of_a_song_stays(product):
    product.load("items", "artist,title,mood\nWren,Salt,calm\n")
    said = product.load("sessions", "user,artist,title\nu,WREN,SALT\nu,wren,salt\n").err
    assert "Joined 2 spellings" in said
    assert product.sql("select item, title, attributes from recommender.items") == [
        ("Wren - Salt", "Salt", {"artist": "Wren", "mood": "calm"})
    ]


def test_ids_keep_their_case(product):
    product.load("sessions", "user,item,artist,title\nu,ab,A,x\nu,AB,A,x\n")
    assert contents(product)[1] == ["AB", "ab"]


LATER = plays(SONGS[1], ("Only", "Lately"), start=START + timedelta(days=1))
OTHER_RELEASE = exports.spotify_stream(PLAYS[3], spotify_track_uri="spotify:track:z")
SPOTIFY = {
    "extended.json": exports.dumps(
        [*(exports.spotify_stream(play, skipped=True) for play in PLAYS[:3]), OTHER_RELEASE]
    ),
    "history.json": exports.spotify_history([*PLAYS[1:], *LATER]),
    "playlists.json": exports.spotify_playlists(("Mix", PLAYS[:2])),
}


@pytest.mark.slow
@pytest.mark.parametrize("order", [[*SPOTIFY], [*SPOTIFY][::-1]], ids=["ids first", "names first"])
def test_both_of_spotifys_histories_give_each_play_once(product, order):
    for name in (*order, order[0]):
        load(product, name, SPOTIFY[name])
    product("import", "sessions", *order, "--dataset", "together")
    logged = [*(p.uri for p in PLAYS[:3]), "spotify:track:z", LATER[0].uri, "Only - Lately"]
    stored = [*(("", item) for item in logged), *(("Mix", p.uri) for p in PLAYS[:2])]
    assert contents(product) == contents(product, "together") == (stored, sorted(set(logged)))


def test_offline_plays_count_once_beside_the_account_data(product):
    account = exports.spotify_history([replace(play, time=UPLOAD.time) for play in PLAYS])
    played = [("", play.uri) for play in PLAYS]
    load(product, "account.json", account)
    load(product, "extended.json", OFFLINE)
    assert contents(product)[0] == played
    assert "name the extended history" in load(product, "account.json", account, status=2).err
    product("import", "sessions", "account.json", "extended.json", "--dataset", "small")
    assert contents(product)[0] == played


def test_account_data_that_begins_after_the_extended_history_is_added(product):
    load(product, "extended.json", exports.spotify_extended(PLAYS))
    load(product, "account.json", exports.spotify_history(LATER))
    assert len(contents(product)[0]) == len(PLAYS) + len(LATER)


def test_scrobbles_of_songs_that_took_an_id_are_not_doubled(product):
    for name, write in [
        ("a", exports.maloja),
        ("b", exports.spotify_extended),
        ("a", exports.maloja),
    ]:
        load(product, f"{name}.json", write(PLAYS))
    assert contents(product)[0] == [("", play.uri) for play in PLAYS]
