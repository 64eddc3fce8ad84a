"""`import library`, on real files and through the commands."""

import os
import shutil
from itertools import permutations
from pathlib import Path

import pytest

from recommender.store.source.reading import read_source
from recommender.store.source.settings import SourceSettings
from tests.music_files import retag, song

HISTORY = """uts,artist,track
1700000000,Oasis,Don't Go Away
1700000200,Air,All I Need (feat. Beth Hirsch)
1700000400,Queen,Innuendo
1700000600,Queen,Innuendo - Remastered 2011
1700000800,Nobody,Not Owned
1700001000,Oasis,Don\u2019t Go Away
"""
PLAYLIST = "#EXTM3U\n#EXTINF:1,Oasis - Don't Go Away\nOasis/1.mp3\nQueen/4.m4a\n"
OASIS, AIR, QUEEN = (
    "Oasis - Don't Go Away",
    "Air - All I Need (feat. Beth Hirsch)",
    "Queen - Innuendo",
)
JOB = """
[source]
dataset = "small"
[cohesion]
min_support = 1
[paths]
length = 1
top_k = 20
[rules]
playable_only = true
"""


@pytest.fixture
def music(tmp_path):
    folder = tmp_path / "my music"
    tags = {"album": "Be Here Now", "genre": "Rock", "date": "1997"}
    song(folder / "Oasis/1.mp3", artist="OASIS", title="Don\u2019t Go Away (Remastered)", **tags)
    song(folder / "Air/2.flac", artist="Air feat. Beth Hirsch", title="All I Need")
    song(folder / "Queen/3.ogg", artist="Queen", title="Innuendo", album="Innuendo")
    song(folder / "Queen/4.m4a", artist="Queen", title="Bijou", album="Innuendo")
    return folder


def scan(product, *options, folder="my music", dataset="small", status=0):
    return product("import", "library", folder, "--dataset", dataset, *options, status=status)


def catalogue(product, dataset="small"):
    query = "select item, attributes from recommender.catalogue where dataset = %s"
    return dict(product.sql(query, dataset))


def as_jobs_see(product, dataset="small"):
    source = read_source(product.database, SourceSettings(dataset=dataset))
    plays = source.history.item_keys.take(source.history.sessions.items).to_pylist()
    banned = source.feedback and source.feedback["item"].to_pylist()
    return source.catalogue.table.sort_by("item").to_pylist(), sorted(plays), banned


def test_the_history_gets_its_files_and_the_share_is_told(product, music):
    product.load("sessions", HISTORY)
    done = scan(product)
    assert done.out.splitlines() == [
        "Scanned 4 files into small: 4 read, 0 gone, 0 unreadable.",
        "3 of 4 songs played have a file: 75%, and 83.3% of the plays.",
        "The catalogue also has 1 song never played.",
    ]
    assert "no file: 'Nobody - Not Owned'." in done.err
    songs = catalogue(product)
    assert songs.keys() == {OASIS, AIR, QUEEN, "Queen - Bijou", "Nobody - Not Owned"}
    assert songs[OASIS] == {
        "artist": "Oasis",
        "album": "Be Here Now",
        "genre": "Rock",
        "year": 1997,
        "duration": pytest.approx(1, abs=0.1),
        "location": str(music / "Oasis/1.mp3"),
    }
    assert product("datasets", "list", "--json").json[0]["items"] == 5


@pytest.mark.slow
def test_no_order_of_imports_and_no_repeat_changes_the_result(product, music):
    steps = [
        ("library", music),
        ("sessions", product.write("history.csv", HISTORY)),
        ("sessions", product.write("mix.m3u", PLAYLIST)),
    ]
    bans = product.write("bans.csv", "artist,title,kind\nQueen,Innuendo (Remastered),ban\n")
    results = []
    for number, order in enumerate(permutations(steps)):
        for step in (*order[: number % 4], ("feedback", bans), *order[number % 4 :]):
            product("import", *step, "--dataset", number)
        results.append(as_jobs_see(product, str(number)))
    for again in (
        *steps,
        ("library", music, "--replace"),
        ("sessions", "history.csv", "mix.m3u", "--replace"),
    ):
        product("import", *again, "--dataset=0")
        results.append(as_jobs_see(product, "0"))
    assert all(result == results[0] for result in results)
    songs, plays, banned = results[0]
    assert len(songs) == 5
    assert plays == [AIR, "Nobody - Not Owned", *[OASIS] * 3, QUEEN, QUEEN, "Queen/4.m4a"]
    assert banned == [QUEEN]


def test_plays_keep_their_files_when_the_items_are_replaced(product, music):
    scan(product)
    assert "3 of 4 songs played have a file" in product.load("sessions", HISTORY).err
    product.load("items", "item,energy\nQueen - Innuendo - Remastered 2011,9\n", "--replace")
    songs = catalogue(product)
    assert songs[OASIS]["location"] == str(music / "Oasis/1.mp3")
    assert songs[QUEEN]["energy"] == "9"


def test_without_a_library_quotes_are_joined_and_a_playlists_doubles_are_named(product):
    assert "twice" not in product.load("sessions", HISTORY).err
    assert [key for key in catalogue(product) if "Oasis" in key] == [OASIS]
    done = product("import", "sessions", product.write("mix.m3u", PLAYLIST), "--dataset=small")
    assert f'has 1 song twice, by file and by name, such as "{OASIS}"' in done.err


def test_both_quotes_that_an_earlier_release_stored_become_one(product, music):
    rows = f"item,time\n{OASIS},1700000000\nOasis - Don\u2019t Go Away,1700001000\n"
    product.load("sessions", rows)
    product.load("items", rows.replace("time", "note"))
    scan(product)
    assert as_jobs_see(product)[1] == [OASIS] * 2
    product.load("sessions", HISTORY)
    assert as_jobs_see(product)[1].count(OASIS) == 2


def test_a_second_scan_reads_what_changed_and_notices_what_is_gone(product, music):
    product.load("sessions", HISTORY)
    product("import", "sessions", product.write("mix.m3u", PLAYLIST), "--dataset=small")
    untouched = {path: (path.read_bytes(), path.stat().st_ctime_ns) for path in music.rglob("*.*")}
    scan(product)
    assert "0 read, 0 gone" in scan(product).out
    assert untouched == {path: (path.read_bytes(), path.stat().st_ctime_ns) for path in untouched}

    was = (path := music / "Air/2.flac").stat()
    retag(path, artist="Nobody", title="Not Owned")
    os.utime(path, ns=(was.st_atime_ns, was.st_mtime_ns))
    assert path.stat().st_size == was.st_size
    (music / "Oasis/1.mp3").rename(music / "moved.mp3")
    (music / "Queen/4.m4a").unlink()
    assert "3 files into small: 2 read, 2 gone" in scan(product).out
    assert {key: each.get("location") for key, each in catalogue(product).items()} == {
        OASIS: str(music / "moved.mp3"),
        QUEEN: str(music / "Queen/3.ogg"),
        "Nobody - Not Owned": str(path),
        AIR: None,
        "Queen/4.m4a": None,
    }


def test_bad_files_and_loops_are_counted_and_passed_over(product, music):
    (music / "empty.mp3").touch()
    (music / "cover.jpg").touch()
    (music / "._1.mp3").touch()
    (music / "broken.flac").symlink_to("nowhere")
    os.mkfifo(music / "pipe.ogg")
    shutil.copy(music / "Oasis/1.mp3", music / os.fsdecode(b"caf\xe9.mp3"))
    (music / "Air/up").symlink_to(music)
    (music / "Air/above").symlink_to(music.parent)
    (music / "self").symlink_to("self")
    (music / "linked").symlink_to(song(music.parent / "far/5.opus", title="5").parent)
    song(music.parent / "neighbour/6.mp3")
    done = scan(product, "--json")
    assert [done.json[key] for key in ("files", "unreadable", "loops")] == [5, 4, 3]
    assert "broken.flac: No such file or directory." in done.err
    assert str(music / "linked/5.opus") in catalogue(product)


def test_a_folder_that_cannot_be_opened_keeps_its_songs(product, music, monkeypatch):
    def refusing(path, scandir=os.scandir):  # as permissions would, which do not bind root
        if path == str(music / "Queen"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    scan(product)
    monkeypatch.setattr(os, "scandir", refusing)
    assert "4 files into small: 0 read, 0 gone, 1 unreadable" in scan(product).out


def test_a_missing_or_empty_folder_changes_nothing(product, music):
    scan(product)
    before = catalogue(product)
    assert "1.mp3: Not a directory." in scan(product, folder=music / "Oasis/1.mp3", status=2).err
    shutil.rmtree(music)
    assert f"{music}: No such file" in scan(product, status=2).err
    music.mkdir()
    assert "has no MP3, FLAC, Ogg or M4A file" in scan(product, "--replace", status=2).err
    assert catalogue(product) == before


def test_folders_add_up_until_replaced_or_removed(product, music):
    song(music.parent / "my music 2/5.mp3", artist="A", title="B")
    scan(product)
    scan(product, folder="my music 2")
    assert len(catalogue(product)) == 5
    shutil.rmtree(music)
    assert "my music, which is not there" in scan(product, folder="my music 2").err
    scan(product, "--replace", folder="my music 2")
    assert list(catalogue(product)) == ["A - B"]
    product("datasets", "remove", "small", "--yes")
    assert product.sql("select count(*) from recommender.library_files") == [(0,)]


@pytest.mark.slow
def test_lists_next_items_and_exports_have_only_files_and_order_knows_them(product, music):
    product.load("sessions", HISTORY)
    product.job(JOB)
    assert "no item has the attribute 'location'" in product("run", "small", status=2).err
    scan(product)
    product("run", "small")
    product("export", "small", "--format=m3u8", "--out=out")
    lines = {line for path in Path("out").iterdir() for line in path.read_text().splitlines()}
    assert {line for line in lines if not line.startswith("#")} == {
        str(music / name) for name in ("Oasis/1.mp3", "Air/2.flac", "Queen/3.ogg")
    }
    after = product.sql("select item from recommender.next_items('small', %s, 10)", [QUEEN])
    assert {item for (item,) in after} == {OASIS, AIR}
    product.write("mix.m3u", f"Oasis/1.mp3\n{music}/Queen/3.ogg\nAir/2.flac\n")
    done = product("order", "small", "mix.m3u", "--out=ordered.m3u")
    assert "Put 3 tracks in order" in done.err
    assert "No evidence" not in done.err


@pytest.mark.parametrize("use", ["playlists", "mixes", "next"])
def test_init_sets_playable_only_where_there_is_a_library(product, music, use):
    product.load("sessions", HISTORY)
    scan(product, dataset="unplayed")
    scan(product, dataset="both")
    product.load("sessions", HISTORY, dataset="both")
    for name in ("small", "unplayed", "both"):
        product("init", name, "--for", use)
        assert ("playable_only = true" in Path(f"jobs/{name}.toml").read_text()) == (
            name != "small"
        )


@pytest.mark.slow
def test_a_radio_and_a_mix_reach_a_song_never_played(product, music):
    product.load("sessions", HISTORY)
    scan(product)
    for per in ("item", "user"):
        paths = f'size = 4\nper = "{per}"\nfallback = true'
        product.job(JOB.replace("length = 1\ntop_k = 20", paths))
        product("run", "small", "--set=personal.new_share=0.25" if per == "user" else "--json")
        lists = product.lists()
        assert lists
        assert all("Bijou" in each and "Not Owned" not in each for each in lists)
