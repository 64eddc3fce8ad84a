"""M3U, XSPF, Exportify and Million Playlist files."""

import json

import pytest

from recommender.errors import InputError
from tests.formats.files import read_path

M3U = "#EXTM3U\n#EXTINF:215,Björk - Army of Me\n/m/a b.mp3\n\n# a remark\nhttp://example.org/b\n"
XSPF = """<?xml version="1.0" encoding="{encoding}"?>{doctype}
<playlist version="1" xmlns="http://xspf.org/ns/0/"><title>Mine</title><trackList>
<track><location>file:///m/a%20b.mp3</location><title>{title}</title><creator>Björk</creator>
<duration>215000</duration></track><track><creator>A</creator><title>Two</title></track>
</trackList></playlist>"""


def xspf(title="Army of Me", doctype="", encoding="utf-8"):
    return XSPF.format(title=title, doctype=doctype, encoding=encoding).encode(encoding)


def test_an_m3u_is_one_session(read):
    result = read("sessions", M3U, "Road trip.m3u")
    assert result.column("session") == ["Road trip"] * 2
    assert result.items == {
        "/m/a b.mp3": (
            "Army of Me",
            {"artist": "Björk", "duration": 215, "location": "/m/a b.mp3"},
        ),
        "http://example.org/b": (None, {"location": "http://example.org/b"}),
    }


def test_a_location_is_kept_as_the_file_system_has_it(read):
    location = "C:\\Music\\Cafe\u0301.mp3"
    result = read("sessions", location, "plain.m3u")
    assert result.items == {"C:/Music/Café.mp3": (None, {"location": location})}


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_an_xspf_is_one_session(read, encoding):
    result = read("sessions", xspf("R&amp;B", encoding=encoding), "mix.xspf")
    assert result.tuples("session", "item") == [("mix", "/m/a b.mp3"), ("mix", "A - Two")]
    attributes = {"artist": "Björk", "duration": 215, "location": "file:///m/a%20b.mp3"}
    assert result.items["/m/a b.mp3"] == ("R&B", attributes)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (xspf("&a;", '<!DOCTYPE playlist [<!ENTITY a "aaaa">]>'), "entities"),
        (xspf("&a;", '<!DOCTYPE playlist [<!ENTITY a SYSTEM "other.txt">]>'), "entities"),
        (xspf("R&B"), "line 3: it is not well-formed"),
        (xspf("<b>" * 200 + "</b>" * 200), "nested"),
    ],
    ids=["entity", "external entity", "malformed", "deep"],
)
def test_unsafe_or_broken_xml_is_refused(read, data, reason):
    with pytest.raises(InputError, match=reason):
        read("sessions", data, "mix.xspf")


def test_each_playlist_of_a_folder_is_its_own_session(tmp_path):
    files = {"mix.m3u8": M3U.encode(), "mix.xspf": xspf(), "empty.m3u": b"#EXTM3U\n"}
    files |= {"one/list.m3u": b"01.mp3", "two/list.m3u": b"01.mp3\n..\\one\\01.mp3"}
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    result = read_path("sessions", tmp_path)
    assert result.tuples("session", "item") == [
        ("mix", "/m/a b.mp3"),
        ("mix", "http://example.org/b"),
        ("mix.xspf", "/m/a b.mp3"),
        ("mix.xspf", "A - Two"),
        ("one/list", "one/01.mp3"),
        ("two/list", "two/01.mp3"),
        ("two/list", "one/01.mp3"),
    ]
    assert "empty.m3u has no rows" in result.notes


@pytest.mark.parametrize(
    ("names", "uris", "artist"),
    [
        ("Ann, Bob", "u:1, u:2", ["Ann", "Bob"]),
        ("Tyler, The Baker", "u:1", "Tyler, The Baker"),
        ("Tyler\\, The Baker, Bob", "u:1, u:2", ["Tyler, The Baker", "Bob"]),
        ("Tyler, The Baker;Bob", "", ["Tyler, The Baker", "Bob"]),
        ("Ann,Bob", "", "Ann,Bob"),
    ],
)
def test_exportify(read, names, uris, artist):
    text = (
        "Track URI,Track Name,Artist URI(s),Artist Name(s),Album Name,Duration (ms),Added At\n"
        f'spotify:track:1,Up,"{uris}","{names}",Post,1500,2024-01-01T00:00:00Z\n'
    )
    result = read("sessions", text, "liked.csv")
    assert result.tuples() == [("liked", "spotify:track:1", None, None, None)]
    title, attributes = result.items["spotify:track:1"]
    attributes.pop("artist uri(s)", None)
    assert (title, attributes) == ("Up", {"artist": artist, "album": "Post", "duration": 1.5})


@pytest.mark.parametrize("indent", [None, 4])
def test_a_million_playlist_slice(read, indent):
    track = {"pos": 0, "track_uri": "t", "track_name": "Up", "artist_name": "A", "duration_ms": 500}
    playlists = [{"name": "x", "pid": pid, "tracks": [track]} for pid in (0, 1)]
    text = json.dumps({"info": {"slice": "0-1"}, "playlists": playlists}, indent=indent)
    result = read("sessions", text, "slice.json")
    assert result.tuples("session", "item", "position") == [("0", "t", 0), ("1", "t", 0)]
    assert result.items == {"t": ("Up", {"artist": "A", "duration": 0.5})}
