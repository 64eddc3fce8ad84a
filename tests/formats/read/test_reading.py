import pytest

from recommender.errors import InputError
from recommender.formats.read.parsers import registry
from recommender.formats.read.parsers.records import gather
from tests.formats.files import read_path
from tests.formats.samples import M3U, xspf, zipped


def read_words(source, kind, options, log):
    return gather(enumerate({"item": word} for word in source.stream.read().decode().split()), log)


@pytest.mark.parametrize("given", ["mine", "mine.zip"])
def test_a_new_format_is_picked_up_in_folders_and_zips(tmp_path, monkeypatch, given):
    words = registry.Format("a word list", read_words, (".words",), is_playlist=True)
    monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, words))
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/mix.words").write_text("a b")
    (tmp_path / "mine.zip").write_bytes(zipped({"mix.words": "a b"}))
    result = read_path("sessions", tmp_path / given)
    assert result.tuples("session", "item") == [("mix", "a"), ("mix", "b")]
    assert "Read as a word list." in result.notes


@pytest.mark.parametrize("name", ["mix.csv", "mix.txt"])
def test_any_log_or_xml_beside_a_table_is_passed_over(read, name):
    files = {name: "item\na\n", "build.log": "done\n", "settings.xml": "<?xml version='1.0'?><a/>"}
    result = read("sessions", zipped(files))
    assert result.column("item") == ["a"]
    assert "build.log, settings.xml" in result.notes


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


@pytest.mark.parametrize("kind", ["sessions", "items", "edges"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("GML", 'Creator "me"\ngraph\n[\n  node\n  [\n    id 0\n  ]\n]\n'),
        ("GraphML", '<?xml version="1.0"?>\n<graphml xmlns="x"></graphml>'),
        ("KML", "<kml><Placemark/></kml>"),
        ("Graphviz DOT", "digraph G {\n a -> b\n}\n"),
        ("Pajek", "*Vertices 2\n*Edges\n1 2\n"),
    ],
)
def test_a_format_that_is_not_read_is_named(read, kind, name, text):
    with pytest.raises(InputError, match=f"{name} is not read"):
        read(kind, text)


def test_a_zip_of_other_formats_names_one(read):
    with pytest.raises(InputError, match=r"such as doc\.kml"):
        read("items", zipped({"doc.kml": "<kml/>"}), "map.kmz")
