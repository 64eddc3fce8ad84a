"""Each of the sample files, through the commands."""

import re
import shlex

import pytest

from tests.shared_data import SAMPLE_FILES as FILES

PLAYS = """
select session_key, item from recommender.sessions join recommender.session_items on session_id = id
order by session_key, position, played_at, play_id
"""
DIRECTED = """
source.dataset = "me"
cohesion = { directed = true, window = 1 }
paths = { size = 3, top_k = 1 }
"""
TITLES = "select title from recommender.recommended_path_items where rank = 1 order by position"
LOW_TIDE, SLOW_FIRE = "Mira Vale - Low Tide", "Tin Orchard - Slow Fire"


def load(product, name, *flags, kind="sessions", status=0):
    return product("import", kind, FILES / name, "--dataset", "me", *flags, status=status).err


def played(product):
    return [item for _, item in product.sql(PLAYS)]


def items(product):
    rows = product.sql("select item, title, attributes from recommender.items")
    return {item: (title, attributes) for item, title, attributes in rows}


def first_list(product):
    product("run", "me")
    return [title for (title,) in product.sql(TITLES)]


@pytest.mark.slow
def test_spotify_skips(product):
    assert "Left out 6 skips" in load(product, "spotify-skips.json")
    product.job(DIRECTED, "me")
    assert first_list(product) == ["Low Tide", "Slow Fire", "Glass"]


def test_spotify_podcast(product):
    assert "Left out 1 episode" in load(product, "spotify-podcast.json")
    assert len(played(product)) == 2


def test_spotify_account(product):
    assert "Passed over 1 unrelated file: Follow.json" in load(product, "spotify-account")
    sessions = ("", "Evening", "Morning")
    assert product.sql(PLAYS) == [(s, item) for s in sessions for item in (LOW_TIDE, SLOW_FIRE)]


@pytest.mark.slow
def test_same_minute(product):
    load(product, "same-minute.json", "--keep-skips")
    product.job(DIRECTED, "me")
    assert first_list(product) == ["First", "Second", "Third"]


def test_apple_activity(product):
    load(product, "apple-activity.csv")
    assert product.sql("select count(played_at) from recommender.session_items") == [(6,)]
    assert len(items(product)) == 3
    assert "1000000001" not in str([items(product), product.sql("table recommender.sessions")])


@pytest.mark.parametrize("name", ["listenbrainz.jsonl", "maloja.json", "lastfm-api.json"])
def test_scrobbles(product, name):
    load(product, name)
    assert played(product) == [LOW_TIDE, SLOW_FIRE, LOW_TIDE]
    assert {f"{more['artist']} - {title}" for title, more in items(product).values()} == {
        LOW_TIDE,
        SLOW_FIRE,
    }


def test_watch_history(product):
    load(product, "watch-history.json")
    assert {key: (title, more["artist"]) for key, (title, more) in items(product).items()} == {
        "aaa": ("Home", "Mira Vale"),
        "bbb": ("Home", "Tin Orchard"),
    }


@pytest.mark.parametrize(
    ("name", "keys", "note"),
    [
        ("rockbox.log", [LOW_TIDE], "Left out 1 skip"),
        ("clicks.inter", ["10", "11"], "item = item_id:token"),
        ("letter-case.csv", [LOW_TIDE] * 3, "differ only in case"),
        (
            "inner-quotes.csv",
            [
                LOW_TIDE,
                'Tin Orchard,Jo "Sparks" Reed - Slow Fire',
                'Juno Park - Sonata "Winter": Allegro',
            ],
            "",
        ),
        (
            "excel-western.csv",
            ["Zoë Marlén - Café Hours", SLOW_FIRE, "Jörn Achter - Süden"],
            "cp1252 (Western)",
        ),
    ],
)
def test_the_plays_of(product, name, keys, note):
    assert note in load(product, name)
    assert played(product) == keys
    assert items(product).keys() <= set(keys)


def test_pls(product):
    load(product, "mix.pls")
    locations = ["music/low-tide.mp3", "music/slow-fire.mp3"]
    assert product.sql(PLAYS) == [("mix", each) for each in locations]
    assert sorted(more["location"] for _, more in items(product).values()) == locations


def test_movies(product):
    load(product, "movies.dat", kind="items")
    assert sorted(items(product)) == ["1", "2", "3", "4"]


def test_pattern_matrix(product):
    found = product("solve", FILES / "pattern.mtx", "--length=3", "--algorithm=dfs", "--json").json
    assert "".join(found["paths"][0]["items"]) in ("1234", "4321")


def test_mixed_bytes(product):
    advice = re.search(r"--encoding \S+", load(product, "mixed-bytes.csv", status=2))
    load(product, "mixed-bytes.csv", *shlex.split(advice[0]))
    assert played(product)[0] == "Mira Vale - Café"


@pytest.mark.slow
def test_one_album(product):
    load(product, "one-album.csv")
    product("init", "me")
    first_list(product)
    heard = product.sql(
        "select distinct (select count(*) from recommender.session_items where item = listed.item)"
        " from recommender.recommended_path_items as listed where rank = 1"
    )
    assert heard == [(11,)]


@pytest.mark.slow
def test_few_playlists(product):
    load(product, "few-playlists.csv")
    product("init", "me")
    assert len(first_list(product)) > 1
