"""Fresh lists, mixes and reasons, through the commands and the database."""

import random
from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from recommender.pipeline.demo.jobs import import_sample
from tests.shared_data import ROOT

pytestmark = pytest.mark.slow

LISTS = """
select user_key, rank, items, label, because_items from recommender.recommended_paths order by 1, 2
"""


def one_persons_history(product, songs=200):
    """Three genres, played apart, in an export from years ago."""
    rng, rows = random.Random(0), []
    for day in range(300):
        genre = range(day % 3, songs, 3)
        for place, song in enumerate(rng.sample(genre, 12)):
            moment = datetime.fromisoformat("2020-01-01") + timedelta(days=day, minutes=3 * place)
            rows.append(f'{moment},Band {song % 3}-{song // 12},"Song ""{song}"" \\"\n')
    product.load("sessions", "played_at,artist,track\n" + "".join(rows))


@pytest.mark.parametrize("use", ["daily-mixes", "mixes", "playlists"])
def test_a_small_history_is_renewed_every_night_and_never_held(product, use):
    one_persons_history(product)
    product("init", "small", "--for", use)
    seen = []
    for _ in range(4 if use == "playlists" else 8):
        assert (
            product("run", "small", "--json", "--set=paths.time_limit=0.2").json["status"]
            == "succeeded"
        )
        seen.append([items for _, _, items, _, _ in product.sql(LISTS)])
    assert len({len(lists) for lists in seen}) == 1
    for earlier, later in pairwise(seen):
        assert all(len({*new} - {*old}) >= 0.4 * len(new) for old in earlier for new in later)
    if use == "daily-mixes":
        genres = [{item[5] for item in items} for items in seen[-1]]
        assert sorted(map(sorted, genres)) == [["0"], ["1"], ["2"]]


def test_any_stored_run_can_be_repeated_with_its_reasons(product):
    one_persons_history(product)
    product("init", "small", "--for", "daily-mixes")
    options, runs = ["--set=personal.reasons=true", "--set=retention.runs=3"], {}
    for _ in range(6):
        run_id = product("run", "small", "--json", *options).json["id"]
        runs[run_id] = product.sql(LISTS)
    assert all(label and all(because) for *_, label, because in runs[run_id])
    product("rerun", run_id - 2, "--stored-graph")
    assert product.sql(LISTS) == runs[run_id - 2] != runs[run_id]
    assert product.sql("select count(distinct run_id) from recommender.run_variety") == [(3,)]
    missing = """
        select from recommender.recommended_path_items listed
        where because_item not in (
            select item from recommender.run_items where run_id = listed.run_id
        )
    """
    assert product.sql(missing) == []


@pytest.mark.parametrize(
    ("job", "lists"), [("daily-mixes", 600), ("discover", 200), ("artist-radio", 36)]
)
def test_the_shipped_jobs_give_everyone_their_lists(product, job, lists):
    import_sample(product.database)
    assert product("run", ROOT / "jobs" / f"{job}.toml", "--json").json["list_count"] == lists


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("personal.mixes=2", 'personal.mixes needs paths.per = "user"'),
        ("personal.new_by=artist", 'personal.new_by needs paths.per = "user"'),
        ("personal.reasons=true", "personal.reasons needs"),
        ("paths.own_share=0.3", 'own_share needs per = "group"'),
        ("variety.renew=2", "variety.renew"),
    ],
)
def test_a_key_out_of_place_is_refused(product, change, message):
    assert message in product("run", product.job(), f"--set={change}", status=2).err


def test_a_ban_of_an_unplayed_version_reaches_the_played_one(product):
    product.load("sessions", "user,item\nann,a\nbob,a\nbob,b\nbob,c\nbob,d\n")
    product.load("items", "item,title\na,A\nb,B\nc,C\nd,D\ne,B (Live)\n")
    product.load("feedback", "user,item,kind\nann,e,ban\n")
    product.job("""
        source.dataset = "small"
        cohesion = { min_support = 1, min_weight = 0 }
        paths = { size = 2, per = "user" }
        personal.new_share = 1
        rules.distinct_by = "title"
    """)
    product("run", "small")
    assert sorted(product.lists()[0]) == ["c", "d"]


def test_an_artists_radio_is_their_kind_and_not_what_is_on_heavy_rotation(product):
    rng, hits, classics = random.Random(0), range(8), range(8, 48)
    stations = [rng.sample(classics, 20) for _ in range(30)]
    for _ in range(60):  # These play a classic now and then, between the same few hits.
        oldies = rng.sample(classics, 8)
        stations.append([song for oldie in oldies for song in (oldie, *rng.sample(hits, 3))])
    stations += [rng.sample(hits, 8) for _ in range(60)]
    rows = (f"{n},{at},{song}\n" for n, own in enumerate(stations) for at, song in enumerate(own))
    product.load("sessions", "session,position,item\n" + "".join(rows))
    bands = [*(f"{n},New {n}\n" for n in hits), *(f"{n},Old {n // 4}\n" for n in classics)]
    product.load("items", "item,artist\n" + "".join(bands))
    product("init", "small", "--for", "artist-radio")
    product("run", "small")
    radios = product.sql("""
        select items::int[] from recommender.recommended_paths where group_key like 'Old%'
    """)
    assert len(radios) == 10
    assert {song for (items,) in radios for song in items} <= set(classics)
