from tests.formats.files import read_path
from tests.formats.samples import M3U, xspf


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
