import random
import tomllib
from collections import Counter

import pytest

from recommender.pipeline import starting
from recommender.pipeline.demo.jobs import import_sample
from recommender.pipeline.job.loading import load_job
from tests.shared_data import SAMPLE_FILES


def written(product, name="small"):
    return tomllib.loads((product.folder / "jobs" / f"{name}.toml").read_text())


def first_try(product, *options, name="small"):
    product("init", name, *options)
    product("run", name, "--set=paths.time_limit=3")
    return product("show", name, "--json").json


def load_songs(product, sessions):
    """One sitting a day, from lists of (artist, title)."""
    rows = [
        f"{1_700_000_000 + day * 86_400 + place * 200},{artist},{title}\n"
        for day, session in enumerate(sessions)
        for place, (artist, title) in enumerate(session)
    ]
    product.load("sessions", "played_at,artist,track\n" + "".join(rows))


def test_init_writes_a_job_that_runs_and_never_overwrites(product):
    product.load_playlists()
    product("init", "small")
    product("run", "small", "--set", "paths.size=4", "--set", "paths.algorithm=dfs")
    assert product.lists() == ["abcd"]
    assert "exists already" in product("init", "small", status=2).err


@pytest.mark.slow
@pytest.mark.parametrize(("use", "lists"), [("playlists", None), ("radio", 216), ("mixes", 200)])
def test_each_use_gets_full_lists_and_a_reason_for_every_choice(product, use, lists):
    import_sample(product.database)
    product("init", "small", "--dataset", "demo-sample", "--for", use)
    job = written(product)
    assert job["paths"]["fallback"]
    assert job["rules"]["max_per"] == {"artist": 2}
    assert job["rules"]["distinct_by"] == ["artist", "title"]
    lines = (product.folder / "jobs" / "small.toml").read_text().splitlines()
    assert [line for line in lines if " = " in line and "#" not in line] == [
        'dataset = "demo-sample"'
    ]
    run = product("run", "small", "--json", "--set=paths.time_limit=3").json
    assert run["list_count"] == (lists or job["paths"]["top_k"])
    assert product.sql("select from recommender.recommended_paths where is_fallback") == []


@pytest.mark.slow
def test_songs_heard_often_beat_an_album_heard_twice_and_play_forwards(product):
    product("import", "sessions", SAMPLE_FILES / "one-album.csv", "--dataset", "small")
    (playlist,) = first_try(product)
    titles = [step["title"] for step in playlist["steps"]]
    order = "Low Tide,Slow Fire,Glass,Amber Road,Paper Moon,Wires,North,Stones,Lantern,Dunes,Embers"
    assert titles == [title for title in [*order.split(","), "Tides"] if title in titles]
    assert len(titles) == 10


def test_three_playlists_with_one_song_in_common_give_a_list(product):
    product("import", "sessions", SAMPLE_FILES / "few-playlists.csv", "--dataset", "small")
    best, *_ = first_try(product)
    assert (len(best["items"]), best["is_fallback"]) == (10, False)


@pytest.mark.slow
@pytest.mark.parametrize("mixed_share", [0, 0.3])
def test_a_history_of_whole_albums_gives_varied_lists_whose_steps_recur(product, mixed_share):
    chance = random.Random(0)
    albums = [[(f"Band {band}", f"Song {band} {n}") for n in range(11)] for band in range(40)]

    def sitting():
        scene = albums[chance.randrange(4) :: 4]
        if chance.random() < mixed_share:
            return [album[chance.randrange(2)] for album in chance.sample(scene, 10)]
        return [song for album in chance.sample(scene, chance.randint(1, 3)) for song in album]

    load_songs(product, [sitting() for _ in range(280)])
    playlists = first_try(product)
    assert len(playlists) >= 3
    for playlist in playlists:
        artists = Counter(step["attributes"]["artist"] for step in playlist["steps"])
        assert len(playlist["steps"]) >= 10
        assert max(artists.values()) <= 2
        assert min(step["support"] for step in playlist["steps"][1:]) >= 3
        assert len({int(artist.split()[1]) % 4 for artist in artists}) == 1

    product("init", "mix", "--dataset", "small", "--for", "radio")
    assert product("run", "mix", "--json").json["list_count"] == 440


def load_an_album_heard_six_times(product, *stray_times):
    rows = [
        f"sam,{item},2024-03-{day:02}T20:{4 * place:02}:00\n"
        for day in range(1, 31, 5)
        for place, item in enumerate("abcde")
    ]
    rows += [f"sam,z,{time}T00:00:00\n" for time in stray_times]
    product.load("sessions", "user,item,time\n" + "".join(rows))


@pytest.mark.slow
def test_an_order_that_never_varies_is_kept(product):
    load_an_album_heard_six_times(product)
    first_try(product, "--for", "radio")
    assert product.lists()[0] == "abcde"

    product("init", "next", "--dataset", "small", "--for", "next")
    product("run", "next")
    best = "select item from recommender.next_items('next', array[%s], 1)"
    assert [product.sql(best, item)[0][0] for item in "abcd"] == list("bcde")


@pytest.mark.slow
def test_autoplay_is_spaced_where_items_have_artists(product):
    product.load_playlists(["abcdefghijklmnopqrstuvwx"] * 6)
    songs = (
        f"{key},Song {key},Band {n // 2}\n" for n, key in enumerate("abcdefghijklmnopqrstuvwx")
    )
    product.load("items", "item,title,artist\n" + "".join(songs))
    product("init", "small", "--for", "next")
    product("run", "small")
    queue = product.sql("select item from recommender.next_items('small', '{a}', 4)")
    assert "".join(item for (item,) in queue) == "cegb"


@pytest.mark.parametrize("stray_time", ["2099-01-01", "1980-01-01"])
def test_a_stray_time_is_noted_and_sets_no_half_life(product, stray_time):
    load_an_album_heard_six_times(product, stray_time)
    note = product("init", "small", "--for", "radio").err
    assert "1 play dated" in note
    assert stray_time in note
    assert "half_life" not in written(product)["cohesion"]


def test_years_of_plays_get_a_half_life_and_no_note(product):
    rows = [f"sam,{item},{year}-06-01T20:00:00\n" for year in range(2015, 2024) for item in "abc"]
    product.load("sessions", "user,item,time\n" + "".join(rows))
    assert not product("init", "small", "--for", "radio").err
    assert written(product)["cohesion"]["half_life"] == "730d"


def test_one_bands_songs_are_not_capped(product):
    load_songs(product, [[("Band", f"Song {n}") for n in range(12)]] * 3)
    (playlist,) = first_try(product)
    assert len(playlist["items"]) == 10


def test_rows_in_the_order_of_their_keys_are_no_order_of_playing(product):
    chance = random.Random(0)
    rows = [f"{n},{item}\n" for n in range(60) for item in sorted(chance.sample(range(150), 12))]
    product.load("sessions", "user,item\n" + "".join(rows))
    for use in ("playlists", "radio"):
        product("init", use, "--dataset", "small", "--for", use)
        assert not load_job(use).settings.cohesion.needs_order


def test_shuffled_sessions_give_no_direction(product):
    chance = random.Random(0)
    product.load_playlists([chance.sample("abcdefghijklmn", 12) for _ in range(200)])
    product("init", "small")
    assert "directed" not in written(product)["cohesion"]


def test_one_user_who_knows_everything_still_gets_a_mix(product):
    rows = [f"ann,{day},{item}\n" for day in range(4) for item in "abcdefghijkl"]
    product.load("sessions", "user,session,item\n" + "".join(rows))
    (mix,) = first_try(product, "--for", "mixes")
    assert (len(mix["items"]), mix["is_fallback"]) == (10, False)


def test_queries_are_looked_at_and_kept_as_typed(product, monkeypatch):
    plays = """select s as session, n as position, 'i"\\' || n as item -- '''\n"""
    plays += "from generate_series(1, 30) s, generate_series(1, 12) n"
    items = """select 'i"\\' || n as item, n / 2 as "Artist #1" from generate_series(1, 12) n"""
    monkeypatch.setattr(starting, "MOST_PLAYS", 200)
    out = product("init", "own", "--sessions-query", plays, "--items-query", items).out
    assert "the first 200 plays" in out
    job = written(product, "own")
    assert job["source"] == {"sessions_query": plays, "items_query": items}
    assert job["rules"]["max_per"] == {"artist #1": 2}
    product("run", "own")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--sessions-query", "select nonsense"], "sessions_query failed"),
        (["--items-query", "select nonsense"], "items_query failed"),
        (["--sessions-query", "select 1", "--dataset", "small"], "not both"),
        (["--for", "discover"], "needs the plays of several users"),
        (["--for", "artist-radio"], "needs items with an artist"),
    ],
)
def test_a_mistake_writes_nothing(product, options, message):
    product.load_playlists()
    assert message in product("init", "small", *options, status=2).err
    assert not (product.folder / "jobs").exists()


@pytest.mark.slow
@pytest.mark.parametrize("where", ["no dataset", "no server", "no answer"])
def test_without_the_dataset_there_is_a_starter_that_runs_later(product, monkeypatch, where):
    with monkeypatch.context() as patch:
        if where == "no server":
            patch.delenv("RECOMMENDER_DATABASE_URL")
        if where == "no answer":
            patch.setenv("RECOMMENDER_DATABASE_URL", f"postgresql:///x?host={product.folder}")
        assert "starter" in product("init", "small", "--for", "radio").out
    assert not (product.folder / "home").exists()
    product.load_playlists()
    product("run", "small", "--set", "paths.size=3")
    assert len(product.lists()) == 4
