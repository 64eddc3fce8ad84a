from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow as pa

from recommender.cohesion.sessions import Sessions
from recommender.lists.audiences.mixes import leading_artists
from tests.lists.catalogues import catalogue_of
from tests.lists.inputs import NOW, by_owner, inputs_of, make, nodes_of, spelt

GENRES = ["abcdef", "ghijkl", "mnopqr"]
EDGES = {a + b: 3 - n for n, genre in enumerate(GENRES) for a, b in combinations(genre, 2)}
ARTISTS = [{"artist": f"Band {spelt([node // 2 * 2]).upper()}"} for node in range(18)]


def with_sessions(*sessions, named=True):
    """Ann has the first three, and Bob the rest."""
    inputs = inputs_of(EDGES, ARTISTS, {"ann": "a", "bob": "a"})
    users = np.int32([n >= 3 for n in range(len(sessions))]) if named else None
    own = Sessions(18, nodes_of("".join(sessions)), np.cumsum([0, *map(len, sessions)]), users)
    keys = inputs.history.user_keys if named else pa.array([], pa.string())
    return replace(inputs, history=replace(inputs.history, sessions=own, user_keys=keys))


def test_each_part_of_a_taste_gets_a_mix_with_a_label_and_reasons():
    inputs = with_sessions("mn", "abcd", "ghi", *GENRES)
    job = {"paths": {"size": 4, "per": "user"}, "personal": {"mixes": 3, "reasons": True}}
    rows = [row for row in make(inputs, **job).table.to_pylist() if row["user_key"] == "ann"]
    assert [row["rank"] for row in rows] == [1, 2, 3]
    for row, genre, played in zip(rows, GENRES, ["abcd", "ghi", "mn"], strict=True):
        assert set(spelt(row["nodes"])) <= set(genre)
        assert set(row["label"].split(", ")) == {ARTISTS[node]["artist"] for node in row["nodes"]}
        assert set(row["because_items"]) <= set(played)


def test_a_label_names_no_placeholder():
    credited = catalogue_of(*({"artist": a} for a in ("-", "Various Artists", "!!!", "Unknown")))
    lists = pa.chunked_array([[[0, 1, 2, 3], [0, 1]]])
    assert leading_artists(lists, credited).to_pylist() == ["!!!", None]


def test_plays_without_users_are_one_persons():
    job = {"paths": {"size": 4, "per": "user"}, "personal": {"mixes": 3, "new_share": 0}}
    rows = make(with_sessions(*GENRES, named=False), **job).table.to_pylist()
    assert [row["user_key"] for row in rows] == [None] * 3
    assert sorted(row["nodes"][0] // 6 for row in rows) == [0, 1, 2]


def test_the_reason_is_the_largest_term_of_closeness():
    inputs = inputs_of({"ac": 3, "bc": 2, "ad": 5, "bd": 1, "cd": 1, "de": 1}, plays={"ann": "ab"})
    personal = {"new_share": 1, "decay": 0.5, "reasons": True}
    (row,) = make(inputs, paths={"size": 3, "per": "user"}, personal=personal).table.to_pylist()
    assert dict(zip(spelt(row["nodes"]), row["because_items"], strict=True)) == {
        "c": "b",
        "d": "a",
        "e": None,
    }


def test_by_artist_a_song_is_new_only_if_its_artist_is():
    inputs, paths = inputs_of(EDGES, ARTISTS, {"ann": "ac"}), {"size": 2, "per": "user"}
    lists = make(inputs, paths=paths, personal={"new_share": 1, "new_by": "artist"})
    assert sorted(by_owner(lists)["ann"]) == ["e", "f"]


def test_in_an_old_export_recent_counts_from_the_last_play():
    inputs = replace(inputs_of(EDGES, plays={"ann": "abcdef"}), now=NOW + np.timedelta64(400, "D"))
    personal = {"new_share": 0, "skip_recent": "60h"}
    lists = make(inputs, paths={"size": 3, "per": "user"}, personal=personal)
    assert sorted(by_owner(lists)["ann"]) == ["a", "b", "c"]


def test_two_mixes_do_not_have_two_versions_of_a_song():
    inputs = with_sessions("ab", "gh", "mn", *GENRES)
    titles = ({"title": f"Song {node % 6 if node % 6 > 1 else node + 10}"} for node in range(18))
    job = {"paths": {"size": 3, "per": "user"}, "personal": {"mixes": 3, "new_share": 0}}
    made = make(
        replace(inputs, catalogue=catalogue_of(*titles)), rules={"distinct_by": "title"}, **job
    )
    rows = [row for row in made.table.to_pylist() if row["user_key"] == "ann"]
    shared = [node % 6 for row in rows for node in row["nodes"] if node % 6 > 1]
    assert len(shared) == len(set(shared)) >= len(rows) >= 2
