"""PLS, JSPF and iTunes' library."""

import json

import pytest

from recommender.errors import InputError
from recommender.formats.read import limits
from tests.formats.exports import itunes

PLS = """[Playlist]
NumberOfEntries=3
File10=http://example.org/live?a=b
Length10=-1
Title2="Wren - Salt"
file2 = music\\100% salt.mp3
Length2=215
"""
JSPF = {
    "playlist": {
        "title": "Mine",
        "track": [
            {"location": ["a%20b.mp3", "c.mp3"], "title": "Salt", "duration": 1500},
            {"identifier": "https://example.org/recording/1", "creator": "Wren"},
            {"creator": "Wren", "title": "Salt"},
            {"creator": "WREN", "title": "salt"},
        ],
    }
}
TRACKS = [
    {"Name": "Salt", "Artist": "Wren", "Location": "file://localhost/m/a%20b.mp3", "Year": 2020},
    {"Name": "Kettle", "Artist": "Ash", "Total Time": 1500, "Purchaser": "me"},
    {"Name": "Talk", "Podcast": True},
]
LIBRARY = itunes(
    TRACKS,
    [
        {"Name": "Library", "Master": True, "items": [1, 2, 3]},
        {"Name": "Music", "Distinguished Kind": 4, "items": [1, 2]},
        {"Name": "All mine", "Folder": True, "items": [1, 2]},
        {"Name": "Mix", "items": [2, 3, 1, 9]},
        {"Name": "Mix", "items": [1]},
    ],
)


def test_pls_entries_are_in_the_order_of_their_numbers(read):
    result = read("sessions", PLS, "mix.pls")
    assert result.column("item") == ["music/100% salt.mp3", "http://example.org/live?a=b"]
    details = {"artist": "Wren", "duration": 215, "location": "music\\100% salt.mp3"}
    assert result.items["music/100% salt.mp3"] == ("Salt", details)


@pytest.mark.parametrize(
    "text",
    [
        "File1=a\nFile2=b\nTitle2=B\n[playlist]\nTitle1=C\nFile1=c\n",
        "File=a\nFile=b\nTitle=B\nFile=c\nTitle=C\n",
    ],
    ids=["joined", "no numbers"],
)
def test_pls_numbers_may_start_again(read, text):
    result = read("sessions", f"[playlist]\n{text}")
    assert result.column("item") == ["a", "b", "c"]
    assert [title for title, _ in result.items.values()] == [None, "B", "C"]


def test_only_a_whole_line_of_pls_is_a_comment(read):
    result = read("sessions", "[playlist]\n# mine\n; old\nFile1=Waltz # 2; live.mp3\n")
    assert result.column("item") == ["Waltz # 2; live.mp3"]


@pytest.mark.parametrize("name", ["mix.jspf", "mix.json"])
def test_jspf_keys_are_those_of_xspf(read, name):
    result = read("sessions", json.dumps(JSPF), name)
    keys = ["a b.mp3", "https://example.org/recording/1", "Wren - Salt", "Wren - Salt"]
    assert result.tuples("session", "item") == [("mix", key) for key in keys]
    assert result.items["a b.mp3"] == ("Salt", {"duration": 1.5, "location": "a b.mp3"})


def test_an_itunes_librarys_own_playlists_are_sessions(read):
    result = read("sessions", LIBRARY, "Library.xml")
    assert result.tuples("session", "item") == [
        ("Mix", "Ash - Kettle"),
        ("Mix", "/m/a b.mp3"),
        ("Mix (2)", "/m/a b.mp3"),
    ]
    assert result.left_out == {"built-in playlist": 3, "episode": 1, "missing track": 1}


def test_an_itunes_librarys_tracks_are_items(read):
    assert read("items", LIBRARY, "Library.xml").items == {
        "/m/a b.mp3": (
            "Salt",
            {"artist": "Wren", "year": "2020", "location": TRACKS[0]["Location"]},
        ),
        "Ash - Kettle": ("Kettle", {"artist": "Ash", "duration": 1.5}),
    }


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b'.dtd">', b'.dtd" [<!ENTITY a "b">]>', "entities"),
        (b"Salt", b"R&B", r"line \d+: it is not well-formed"),
        (b"<string>Salt</string>", b"<array>" * 200 + b"</array>" * 200, "nested"),
        (b">2020<", b">soon<", "not a readable iTunes library"),
        (b">Track ID<", b">Track<", "the key 'Track ID' is missing"),
    ],
    ids=["entity", "malformed", "deep", "no integer", "no key"],
)
def test_an_unsafe_or_broken_library_is_refused(read, old, new, reason):
    with pytest.raises(InputError, match=reason):
        read("sessions", LIBRARY.replace(old, new), "Library.xml")


@pytest.mark.parametrize("data", [LIBRARY, json.dumps(JSPF), PLS], ids=["iTunes", "JSPF", "PLS"])
def test_a_file_that_is_read_whole_has_a_limit(read, monkeypatch, data):
    monkeypatch.setattr(limits, "DOCUMENT_CHARACTERS", 100)
    with pytest.raises(InputError, match="the limit for such a file"):
        read("sessions", data)


def test_json_that_only_mentions_a_playlist_is_not_jspf(read):
    plays = [{"playlist": {"id": "p"}, "track": [key]} for key in "ab"]
    result = read("sessions", "\n".join(map(json.dumps, plays)), session="playlist.id")
    assert result.column("item") == ["a", "b"]
    wrapped = read("sessions", json.dumps({"playlists": [JSPF]}), item="title", skip_bad_rows=True)
    assert wrapped.column("item") == ["Salt", "Salt", "salt"]
