import pytest

from recommender.formats.locations import as_uri


@pytest.mark.parametrize(
    ("location", "uri"),
    [
        ("/music/a b#1.mp3", "file:///music/a%20b%231.mp3"),
        ("C:\\Music\\é.mp3", "file:///C:/Music/%C3%A9.mp3"),
        ("\\\\nas\\music\\a.mp3", "file://nas/music/a.mp3"),
        ("Live: 100%.mp3", "Live%3A%20100%25.mp3"),
        ("https://example.org/a%20b?c=d", "https://example.org/a%20b?c=d"),
        ("spotify:track:1", "spotify:track:1"),
    ],
)
def test_a_location_as_a_uri(location, uri):
    assert as_uri(location) == uri
