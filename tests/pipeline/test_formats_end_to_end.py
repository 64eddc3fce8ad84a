"""Files through the whole product: import, run, and out again."""

import csv
import json
from xml.dom import minidom

import geojson
import m3u8
import pytest

from tests.formats.report.pages import AWKWARD_TITLES, SHOWN_TITLES, load_titles, report_of
from tests.product import SMALL_JOB
from tests.shared_data import SAMPLE_FILES, shared_file


def exported(product, file_format):
    out = product.folder / f"out.{file_format}"
    product("export", "small", "--format", file_format, "--out", out)
    return out.read_text(encoding="utf-8-sig")


def xml_texts(text, tag):
    return [node.firstChild.data for node in minidom.parseString(text).getElementsByTagName(tag)]


@pytest.mark.slow
def test_awkward_titles_stay_text_everywhere(product):
    load_titles(product, AWKWARD_TITLES)
    product("run", "small")
    on_lines = [title.replace("two ", "two\n") for title in SHOWN_TITLES]

    (listed,) = json.loads(exported(product, "json"))
    assert [step["title"] for step in listed["steps"]] == AWKWARD_TITLES
    _, *stops = geojson.loads(exported(product, "geojson")).features
    assert [stop.properties["name"] for stop in stops] == AWKWARD_TITLES
    rows = csv.DictReader(exported(product, "csv").splitlines(keepends=True))
    assert [row["title"] for row in rows] == [each.replace("=S", "'=S") for each in on_lines]
    assert xml_texts(exported(product, "xspf"), "title")[1:] == on_lines
    entries = m3u8.loads(exported(product, "m3u8")).segments
    assert [entry.title for entry in entries] == [f"{each} - {each}" for each in SHOWN_TITLES]

    page, terminal = report_of(product), product("show", "small").out
    assert all(title in page.cards[0] and title in terminal for title in SHOWN_TITLES)
    assert "\x1b" not in page.html + terminal
    assert "img" not in {tag for tag, _ in page.tags}
    assert AWKWARD_TITLES[0] not in page.html


def test_the_locations_of_an_imported_playlist_survive(product):
    locations = [
        "/music/Bjo\u0308rk/01 Jóga #1.flac",
        r"C:\Music\AC&DC\100% live.mp3",
        "../shared/a,b.ogg",
        "file:///music/a%20b.mp3",
        "https://example.org/stream?id=7&q=high",
    ]
    entries = [f"#EXTINF:{60 + n},Band - Song {n}\n{each}\n" for n, each in enumerate(locations)]
    for name in ("monday", "tuesday"):
        product.write(f"lists/{name}.m3u", "#EXTM3U\n" + "".join(entries))
    product("import", "sessions", "lists", "--dataset", "small")
    product.job(SMALL_JOB + "[cohesion]\ndirected = true\nwindow = 1")
    product("run", "small", "--set", "paths.length=4", "--set", "paths.top_k=1")

    segments = m3u8.loads(exported(product, "m3u8")).segments
    assert [(each.uri, each.duration, each.title) for each in segments] == [
        (location, 60 + n, f"Band - Song {n}") for n, location in enumerate(locations)
    ]
    assert xml_texts(exported(product, "xspf"), "location")[3:] == locations[3:]


# Not radio's plays and bay, which take long to store: tests/formats reads those.
SHARED_FILES = [
    ("sessions", "lastfm/user_artists.dat", 92_834),
    ("sessions", "movielens/ratings.csv", 100_836),
    ("sessions", "flickr/visits-Edin.csv", 33_300),  # a timed play that repeats is stored once
    ("sessions", "flickr/visits-Toro.csv", 38_765),
    ("items", "radio/songs.csv.gz", 75_262),
    ("items", "lastfm/artists.dat", 17_632),
    ("items", "movielens/movies.csv", 9_742),
    ("items", "cora/papers.csv", 23_166),
    ("items", "flickr/POI-Edin.csv", 29),
    ("items", "flickr/POI-Toro.csv", 30),
    ("edges", "cora/citations.csv.gz", 89_157),
    ("edges", "cora/topic_edges.csv", 1_609),
    ("edges", "lastfm/dice_edges.csv.gz", 69_606),
    ("edges", "tsplib/gr17.csv", 152),
    ("edges", "tsplib/bays29.csv", 434),
    ("edges", "tsplib/berlin52.csv", 1_377),
]
TABLES = {"sessions": "session_items", "items": "items", "edges": "dataset_edges"}


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "name", "count"), SHARED_FILES)
def test_real_files_import_without_flags(product, kind, name, count):
    product("import", kind, shared_file(name), "--dataset", "real")
    assert product.sql(f"select count(*) from recommender.{TABLES[kind]}") == [(count,)]


def test_the_papers_six_songs_import_without_flags(product):
    product("import", "edges", SAMPLE_FILES / "six_songs.csv", "--dataset", "paper")
    assert product.sql("select count(*) from recommender.dataset_edges") == [(15,)]
