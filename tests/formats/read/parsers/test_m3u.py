import pytest

from tests.formats.samples import M3U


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


def test_vlcs_percent_encoded_paths_are_the_files_that_they_name(read):
    result = read("sessions", "Fen/01%20Cafe%CC%81.mp3\nFen/100%25.mp3\n/a b.mp3\n", "a.m3u8")
    assert result.column("item") == ["Fen/01 Café.mp3", "Fen/100%.mp3", "/a b.mp3"]
    assert result.items["Fen/100%.mp3"][1] == {"location": "Fen/100%.mp3"}


def test_a_percent_sign_is_literal_beside_a_path_that_is_not_encoded(read):
    for other in ("a b.mp3", "é.mp3", "100%.mp3", "100%Deadly.mp3"):
        assert read("sessions", f"a%20b.mp3\n{other}\n", "a.m3u8").column("item")[0] == "a%20b.mp3"


@pytest.mark.parametrize(
    ("label", "path"),
    [
        ("Amber Road - Ola Venn", "/Music/Ola Venn/First Album/01 Amber Road.m4a"),
        ("Amber Road - Ola Venn", "C:\\Music\\ola_venn\\Amber Road\\01 Amber Road.m4a"),
        ("Ola Venn - Amber Road", "/Music/Ola Venn/Amber Road/01 Amber Road.m4a"),
        ("Ola Venn - Amber Road", "/Music/Amber Road/Ola Venn - Amber Road.m4a"),
        ("Ola Venn - Amber Road", "/Music/01.m4a"),
    ],
)
@pytest.mark.parametrize(
    "form",
    [
        "#EXTM3U\n#EXTINF:200,{label}\n{path}\n#EXTINF:200,Intro\nintro.mp3\n",
        "[playlist]\nFile1={path}\nTitle1={label}\nFile2=intro.mp3\nTitle2=Intro\n",
    ],
    ids=["M3U", "PLS"],
)
def test_the_paths_show_which_is_the_artist(read, label, path, form):
    text = form.format(label=label, path=path)
    named = [(title, more.get("artist")) for title, more in read("sessions", text).items.values()]
    assert named == [("Amber Road", "Ola Venn"), ("Intro", None)]
