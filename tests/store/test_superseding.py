"""One play stays one, and one song one item, in whichever forms they are imported."""

import json
from datetime import timedelta

import pytest

from tests.formats import exports
from tests.formats.exports import PLAYS, PRIVATE, SONGS, START, plays
from tests.formats.files import read_path

STORED = """
select session_key, item from recommender.sessions join recommender.session_items on session_id = id
where dataset = %s order by session_key, position, played_at, play_id
"""
ITEMS = 'select item from recommender.items where dataset = %s order by item collate "C"'


def load(product, name, text, *flags, dataset="small"):
    return product("import", "sessions", product.write(name, text), "--dataset", dataset, *flags)


def contents(product, dataset="small"):
    return product.sql(STORED, dataset), [item for (item,) in product.sql(ITEMS, dataset)]


def store(product, rows):
    """As release 0.1.0 stored them: (session, time, key), and an item for each key."""
    product.sql("insert into recommender.datasets (name) values ('small')")
    for position, (session, time, key) in enumerate(rows):
        product.sql(
            "with session as (insert into recommender.sessions (dataset, user_key, session_key)"
            " values ('small', '', %s) on conflict on constraint sessions_by_key"
            " do update set user_key = '' returning id),"
            " item as (insert into recommender.items (dataset, item, attributes)"
            " values ('small', %s, %s) on conflict do nothing)"
            " insert into recommender.session_items (session_id, position, played_at, item)"
            " select id, %s, %s, %s from session",
            *(session, key, json.dumps({"apple id number": PRIVATE[1]} if session else {})),
            *(None if time else position, time, key),
        )


def piece(play):
    return json.dumps({"artists": [play.artist], "title": play.title})


CASES = "time,artist,track\n" + "".join(
    f"{play.iso},{artist},Salt\n"
    for play, artist in zip(PLAYS, ["Wren", "WREN", "wren"], strict=False)
)
# The file, and what 0.1.0 made of it.
MISREAD = {
    "maloja.json": (exports.maloja(PLAYS), [("", p.time, piece(p)) for p in PLAYS]),
    "watch.json": (exports.youtube(PLAYS), [("", p.time, f"Watched {p.title}") for p in PLAYS]),
    "artists.csv": (exports.apple(PLAYS), [("artists", None, p.artist) for p in PLAYS]),
    "untimed.csv": (exports.apple(PLAYS), [("untimed", None, p.name) for p in PLAYS]),
    "page.json": (exports.lastfm(PLAYS), [("page", None, '{"track": []}')]),
    "ratings.dat": ("7::2::4::978300760\n", [("ratings", None, "7::2::4::978300760")]),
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
    "names.csv": ('playlist,item,title\n"My "own" mix",a,A\n', [('"My "own" mix"', None, "a")]),
    "ties.csv": (
        "time,item,title\n" + "".join(f"{PLAYS[0].iso},{k},T\n" for k in "cab"),
        [("", START, k) for k in "abc"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MISREAD)
def test_importing_again_mends_what_the_release_misread(product, name):
    text, rows = MISREAD[name]
    store(product, rows)
    load(product, name, text)
    fresh = read_path("sessions", product.folder / name)
    played = dict.fromkeys(fresh.tuples("session", "time", "item"))
    assert contents(product) == ([(s or "", item) for s, _, item in played], sorted(fresh.items))
    assert "Apple" not in text or PRIVATE[1] not in str(product.sql("table recommender.items"))


def test_a_playlist_that_only_shares_the_files_name_stays(product):
    store(product, [("history", None, key) for key in ("a", "b", PLAYS[0].name)])
    load(product, "history.json", exports.maloja(PLAYS))
    assert len(contents(product)[0]) == 3 + len(PLAYS)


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
    "extended.json": exports.dumps([*map(exports.spotify_stream, PLAYS[:3]), OTHER_RELEASE]),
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


def test_scrobbles_of_songs_that_took_an_id_are_not_doubled(product):
    for name, write in [
        ("a", exports.maloja),
        ("b", exports.spotify_extended),
        ("a", exports.maloja),
    ]:
        load(product, f"{name}.json", write(PLAYS))
    assert contents(product)[0] == [("", play.uri) for play in PLAYS]
