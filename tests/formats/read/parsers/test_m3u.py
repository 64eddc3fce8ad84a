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
