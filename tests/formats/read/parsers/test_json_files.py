import json

import pytest

from recommender.errors import InputError


@pytest.mark.parametrize("form", ["{}\n\n{}\n", "[{},\n{}]", '{{"songs": [{}, {}]}}'])
def test_json_records(read, form):
    first = '{"id": 1e5, "title": null, "artists": ["A", "B"], "lat": NaN}'
    second = '{"id": "007", "title": "Up", "artists": "C", "hidden": false}'
    assert read("items", form.format(first, second), "items.txt").items == {
        "1e5": (None, {"artist": ["A", "B"]}),
        "007": ("Up", {"artist": "C", "hidden": "false"}),
    }


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('{"id": 2,', "not JSON"),
        ("[2]", "not an object"),
        ('{"title": "x"}', "id is empty"),
        ('{"id": [2, 3]}', "id is a list"),
        ('{"id": "\\ud800"}', "surrogate"),
        ('{"id": 2, "x": ' + "[" * 200 + "]" * 200 + "}", "nested"),
        ("[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:16],
)
def test_a_bad_json_line_is_placed_and_can_be_skipped(read, line, reason):
    text = f'{{"id": 1}}\n{line}\n'
    with pytest.raises(InputError, match=f"line 2: .*{reason}"):
        read("items", text, "items.jsonl")
    assert read("items", text, "items.jsonl", skip_bad_rows=True).column("item") == ["1"]


@pytest.mark.parametrize("indent", [None, 4])
def test_a_million_playlist_slice(read, indent):
    track = {"pos": 0, "track_uri": "t", "track_name": "Up", "artist_name": "A", "duration_ms": 500}
    playlists = [{"name": "x", "pid": pid, "tracks": [track]} for pid in (0, 1)]
    text = json.dumps({"info": {"slice": "0-1"}, "playlists": playlists}, indent=indent)
    result = read("sessions", text, "slice.json")
    assert result.tuples("session", "item", "position") == [("0", "t", 0), ("1", "t", 0)]
    assert result.items == {"t": ("Up", {"artist": "A", "duration": 0.5})}
