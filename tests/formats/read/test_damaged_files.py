"""Whatever happens to a file, reading it gives sound rows or a clear error."""

import gzip
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from tests.formats import exports
from tests.formats.files import read_path
from tests.formats.samples import M3U, parquet, workbook, xspf, zipped

SAMPLES = {
    "plays.csv": ("sessions", b'user,pos,track,artist,time\nu,1,"a,b",A,13/07/2024 9:07 pm\n'),
    "epochs.tsv": ("sessions", b"pid\titem\ttime\tx\n1\ta\t1720861620\t1,5\n2\ta\t17\t2\n"),
    "items.csv": ("items", b"id;Artist Name(s);artist ids;duration;lat\n1;a,b;1,2;3:45;1,5\n"),
    "edges.txt": ("edges", b"# c\n1 2 0.5\n\"a b\" 3 {'weight': 2}\n"),
    "edges.csv": ("edges", b'a,b,"1,234.5"\nb,c,2\n'),
    "map.gr": ("edges", b"c x\np sp 2 2\na 1 2 3\na 2 1 3\n"),
    "items.jsonl": (
        "items",
        b'{"id":1,"artists":["a",null],"lat":[2]}\n{"id":"b","x":{"y":true}}\n',
    ),
    "slice.json": ("sessions", b'{"playlists":[{"pid":0,"tracks":[{"pos":0,"track_uri":"t"}]}]}'),
    "places.geojson": (
        "items",
        b'{"features":[{"type":"Feature","id":1,"geometry":{"coordinates":[[1,2],[3,4]]},'
        b'"properties":{"name":"A"}},{"type":"Feature","geometry":{"coordinates":[0,0]}}]}',
    ),
    "places.gpx": ("items", b'<gpx><wpt lat="1" lon="2"><name>A</name></wpt><wpt/></gpx>'),
    "mix.m3u": ("sessions", M3U.encode()),
    "mix.xspf": ("sessions", xspf()),
    "edges.parquet": ("edges", parquet(source=[1], target=["b"], weight=[0.5])),
    "edges.xlsx": ("edges", workbook(a=[[1, 2, 0.5], [2, 3, 1]])),
    "edges.gz": ("edges", gzip.compress(b"1,2,3\n", mtime=0)),
    "edges.zip": ("edges", zipped({"a.csv": b"1,2,3\n"})),
    "mix.pls": ("sessions", b"[playlist]\nFile1=a.mp3\nTitle1=A - B\nLength1=5\nFile2=b\n"),
    "mix.jspf": ("sessions", b'{"playlist":{"track":[{"location":["a"],"duration":5}]}}'),
    "Library.xml": (
        "sessions",
        exports.itunes([{"Name": "A", "Total Time": 5}], [{"Name": "M", "items": [1]}]),
    ),
    "graph.mtx": ("edges", b"%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 0.5\n"),
    "ratings.dat": ("sessions", b"1::2::3::978300760\n1::3::3::978300761\n"),
    "Playlist1.json": ("sessions", exports.spotify_playlists(("M", exports.PLAYS[:1])).encode()),
    **{
        name: ("sessions", write(exports.PLAYS[:2]).encode())
        for name, (write, _) in exports.HISTORIES.items()
    },
}
MARKS = [*(bytes([byte]) for byte in b"\0\r\n\t \"',;:.-#[]{}<>&\\09e\xff"), b"", b"9" * 30]
WORDS = [each.encode() for each in ("é", "\ufeff", "\u0663", "²", "\\ud800", "\\u0000", "null")]
EDITS = st.lists(
    st.tuples(st.integers(0, 10_000), st.integers(0, 6), st.sampled_from(MARKS + WORDS)),
    min_size=1,
    max_size=4,
)


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=35)
@given(edits=EDITS, skip_bad_rows=st.booleans())
def test_sound_rows_or_a_clear_error(tmp_path, name, edits, skip_bad_rows):
    kind, data = SAMPLES[name]
    for place, length, inserted in edits:
        start = place % (len(data) + 1)
        data = data[:start] + inserted + data[start + length :]
    (tmp_path / name).write_bytes(data)
    try:
        result = read_path(kind, tmp_path / name, skip_bad_rows=skip_bad_rows)
    except InputError as error:
        message = str(error)
    else:
        return check_sound(result)
    assert message.startswith(str(tmp_path / name))
    assert not set(message) & set("\n\0\x1b")
    return None


def check_sound(result):
    assert result.rows
    for row in result.rows:
        keys = [row[name] for name in ("item", "source", "target") if name in row]
        assert all(key and "\0" not in key for key in keys)
        assert 0 <= row.get("weight", 0) < math.inf
    for title, attributes in result.items.values():
        assert "\0" not in "".join([title or "", *attributes, *map(str, attributes.values())])
