"""Real files read as they are, without flags."""

import pytest

from recommender.formats.read.options import ReadOptions
from tests.formats.files import READERS, read_path
from tests.shared_data import SAMPLE_FILES, shared_file

FILES = [
    ("sessions", "radio/plays.csv.gz", 1_887_938, "session item position"),
    ("sessions", "lastfm/user_artists.dat", 92_834, "item user"),
    ("sessions", "movielens/ratings.csv", 100_836, "item time user"),
    ("sessions", "flickr/visits-Edin.csv", 33_944, "session item time user"),
    ("sessions", "flickr/visits-Toro.csv", 39_419, "session item time user"),
    ("items", "radio/songs.csv.gz", 75_262, "item title attributes"),
    ("items", "lastfm/artists.dat", 17_632, "item title attributes"),
    ("items", "movielens/movies.csv", 9_742, "item title attributes"),
    ("items", "cora/papers.csv", 23_166, "item attributes"),
    ("items", "flickr/POI-Edin.csv", 29, "item title attributes"),
    ("items", "flickr/POI-Toro.csv", 30, "item title attributes"),
    *(
        ("edges", name, count, "source target weight")
        for name, count in {
            "bay/USA-road-d.BAY.gr.gz": 800_172,
            "cora/citations.csv.gz": 89_157,
            "cora/topic_edges.csv": 1_609,
            "lastfm/dice_edges.csv.gz": 69_606,
            "tsplib/gr17.csv": 152,
            "tsplib/bays29.csv": 434,
            "tsplib/berlin52.csv": 1_377,
        }.items()
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "name", "count", "filled"), FILES)
def test_every_row_is_read(kind, name, count, filled):
    tables = [batch.rows for batch in READERS[kind](shared_file(name), ReadOptions())]
    assert sum(map(len, tables)) == count
    first = tables[0].slice(0, 1).to_pylist()[0]
    assert [column for column, value in first.items() if value is not None] == filled.split()


def test_the_papers_six_songs_are_read():
    (batch,) = READERS["edges"](SAMPLE_FILES / "six_songs.csv", ReadOptions())
    assert len(batch.rows) == 15
    assert batch.rows.to_pylist()[0] == {"source": "1", "target": "2", "weight": 0.93}


def test_unquoted_names_keep_their_quotes():
    path = shared_file("lastfm/artists.dat")
    lines = path.read_text(encoding="utf-8").rstrip("\n").split("\n")[1:]
    written = [line.split("\t")[1].count('"') for line in lines]
    assert [title.count('"') for title in read_path("items", path).column("title")] == written
