"""Exports, read back by parsers that are not ours."""

import csv
import io
import json
import re
from dataclasses import replace
from pathlib import Path
from xml.dom import minidom

import geojson
import m3u8
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.formats.export.writing import export
from recommender.formats.playlist import Playlist, Step
from tests.formats.files import read_path

FORMATS = ["csv", "json", "m3u8", "xspf", "jspf", "geojson", "gpx"]
PLACE = {"lat": 43.6, "lon": "-79.4"}
FIRST = Step("007", "Café", {"artist": ["A", "B"], "duration": 214.6, **PLACE}, None, None)
SECOND = Step("b", None, {"location": "/m/a b.mp3", "lat": 43.7, "lon": -79.3}, 0.5, 3)
LIST = Playlist("mix", 1, None, None, 1, 0.5, 0.5, float("inf"), 0, False, "auto", [FIRST, SECOND])


def titled(text):
    step = Step(text, text, {"artist": text, "location": text, **PLACE}, None, None)
    return replace(LIST, seed_item=text, steps=[step, SECOND])


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def read_xspf(path):
    tracks = minidom.parseString(path.read_bytes()).getElementsByTagName("track")
    elements = (track.getElementsByTagName("*") for track in tracks)
    return [{node.tagName: node.firstChild.data for node in nodes} for nodes in elements]


def test_csv(tmp_path):
    assert export([LIST, replace(LIST, rank=2)], "csv", tmp_path / "out") == 2
    columns = ("rank", "position", "item", "title", "artist", "step_weight", "is_exact")
    rows = read_csv(tmp_path / "out")
    assert [tuple(row[name] for name in columns) for row in rows[1:3]] == [
        ("1", "2", "b", "", "", "0.5", "false"),
        ("2", "1", "007", "Café", "A, B", "", "false"),
    ]
    assert json.loads(rows[0]["attributes"]) == FIRST.attributes


@pytest.mark.parametrize("title", ["=1+1", "+1", "-1+A1", "@SUM(A1)", " =1", "\t=1", "\n=1"])
def test_csv_holds_no_formula(tmp_path, title):
    export([titled(title)], "csv", tmp_path / "out")
    row = read_csv(tmp_path / "out")[0]
    assert {row[name] for name in ("seed_item", "item", "title", "artist")} == {f"'{title}"}


def test_json(capsys):
    export([LIST], "json", Path("-"))
    (found,) = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (found["items"], found["length"], found["bound"]) == (["007", "b"], 1, None)
    assert [step["support"] for step in found["steps"]] == [None, 3]


def test_m3u8(tmp_path):
    export([LIST], "m3u8", tmp_path / "one.m3u8")
    segments = m3u8.loads((tmp_path / "one.m3u8").read_text(encoding="utf-8")).segments
    assert [(each.uri, each.title, each.duration) for each in segments] == [
        ("007", "A, B - Café", 215),
        ("/m/a b.mp3", "b", -1),
    ]


def test_xspf(tmp_path):
    export([LIST], "xspf", tmp_path / "one.xspf")
    assert read_xspf(tmp_path / "one.xspf") == [
        {"identifier": "007", "title": "Café", "creator": "A, B", "duration": "214600"},
        {"location": "file:///m/a%20b.mp3", "identifier": "b", "title": "b"},
    ]


def test_jspf(tmp_path):
    export([LIST], "jspf", tmp_path / "one.jspf")
    assert json.loads((tmp_path / "one.jspf").read_bytes())["playlist"]["track"] == [
        {"identifier": ["007"], "title": "Café", "creator": "A, B", "duration": 214600},
        {"location": ["file:///m/a%20b.mp3"], "identifier": ["b"], "title": "b"},
    ]
    assert read_path("sessions", tmp_path / "one.jspf").column("item") == ["007", "/m/a b.mp3"]


def test_geojson(tmp_path):
    export([LIST], "geojson", tmp_path / "out")
    collection = geojson.loads((tmp_path / "out").read_text())
    assert collection.is_valid
    line, *stops = collection.features
    assert line.geometry.coordinates == [[-79.4, 43.6], [-79.3, 43.7]]
    assert [stop.properties["name"] for stop in stops] == ["Café", "b"]


def test_geojson_names_the_item_without_coordinates(tmp_path):
    nowhere = replace(LIST, steps=[FIRST, replace(SECOND, attributes={})])
    with pytest.raises(InputError, match=r"lat and lon.*'b'"):
        export([nowhere], "geojson", tmp_path / "out")


def test_an_imported_playlists_locations_survive(tmp_path):
    locations = ["../Cafe\u0301/100% #1.mp3", "C:\\Music\\a.mp3", "http://example.org/a%20b?c"]
    (tmp_path / "in.m3u").write_text("\r\n".join(locations), encoding="utf-8")
    items = read_path("sessions", tmp_path / "in.m3u").items
    steps = [Step(key, title, details, None, None) for key, (title, details) in items.items()]
    export([replace(LIST, steps=steps)], "m3u8", tmp_path / "out.m3u8")
    export([replace(LIST, steps=steps)], "xspf", tmp_path / "out.xspf")
    written = m3u8.loads((tmp_path / "out.m3u8").read_text(encoding="utf-8"))
    assert [segment.uri for segment in written.segments] == locations
    assert read_path("sessions", tmp_path / "out.xspf").column("item") == list(items)


PIECES = [
    "<b>",
    "]]>",
    "&",
    '"',
    ",",
    "\n",
    "\r",
    "#EXTINF",
    "\x1b[0m",
    "\x85",
    "\uffff",
    "../",
    "é",
    " ",
]


@settings(max_examples=50)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join))
def test_any_text_stays_inside_its_field(tmp_path, text):
    paths = {format: tmp_path / f"out.{format}" for format in FORMATS}
    for format, path in paths.items():
        export([titled(text)], format, path)
        assert not re.search("[\x1b\x85]", path.read_text(encoding="utf-8"))
    assert [row["position"] for row in read_csv(paths["csv"])] == ["1", "2"]
    assert json.loads(paths["json"].read_text())[0]["steps"][0]["title"] == text
    assert len(m3u8.loads(paths["m3u8"].read_text(encoding="utf-8")).segments) == 2
    assert [len(track) for track in read_xspf(paths["xspf"])] == [4, 3]


def test_a_folder_gets_a_safely_named_file_for_each_list(tmp_path):
    seeds = ["../up", "a/b", "a:b", "A b", "é" * 500, "?"]
    export([replace(LIST, seed_item=seed) for seed in seeds], "m3u8", tmp_path / "lists")
    names = {path.name.casefold() for path in (tmp_path / "lists").iterdir()}
    assert len(names) == len(seeds)
    assert {"mix-up-01.m3u8", "mix-a-b-01.m3u8", "mix-a-b-01~3.m3u8"} < names
    assert [path.name for path in tmp_path.iterdir()] == ["lists"]


def test_other_files_in_the_folder_are_kept(tmp_path):
    (tmp_path / "mine.xspf").touch()
    export([LIST], "xspf", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.xspf", "mix-01.xspf"]


def test_several_lists_do_not_fit_one_playlist_file(tmp_path):
    with pytest.raises(InputError, match="Give a folder"):
        export([LIST, LIST], "m3u8", tmp_path / "one.m3u8")


@pytest.mark.parametrize("format", FORMATS)
def test_a_failure_leaves_what_was_there(tmp_path, format):
    def failing():
        yield LIST
        raise RuntimeError

    old = tmp_path / f"mix-01.{format}"
    old.write_text("old")
    with pytest.raises(RuntimeError):
        export(failing(), format, tmp_path if format in ("m3u8", "xspf", "jspf") else old)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (tmp_path / "out").touch(0o600)
    export([LIST], "json", tmp_path / "out")
    assert (tmp_path / "out").stat().st_mode & 0o777 == 0o600


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    with pytest.raises(InputError, match=f"Cannot write {tmp_path}"):
        export([LIST], "csv", tmp_path)


def test_standard_output_is_utf8_in_any_locale(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", stream)
    export([LIST], "xspf", Path("-"))
    assert "Café".encode() in stream.buffer.getvalue()
