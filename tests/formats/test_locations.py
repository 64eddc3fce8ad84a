import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.formats.locations import as_uri, locations
from recommender.formats.playlist import Playlist, Step


@pytest.mark.parametrize(
    ("location", "uri"),
    [
        ("/music/a b#1.mp3", "file:///music/a%20b%231.mp3"),
        ("C:\\Music\\é.mp3", "file:///C:/Music/%C3%A9.mp3"),
        ("\\\\nas\\music\\a.mp3", "file://nas/music/a.mp3"),
        ("Live: 100%.mp3", "Live%3A%20100%25.mp3"),
        ("https://example.org/a%20b?c=d", "https://example.org/a%20b?c=d"),
        ("spotify:track:1", "spotify:track:1"),
        ("file:///m/100% [live] #1?.mp3", "file:///m/100%25%20%5Blive%5D%20%231%3F.mp3"),
        ("http://[::1]:80/a[1]?q=5%#t#u", "http://[::1]:80/a%5B1%5D?q=5%25#t%23u"),
    ],
)
def test_a_location_as_a_uri(location, uri):
    assert as_uri(location) == uri


CHARACTER = r"(?:[\w.~!$&'()*+,;=:@/?-]|%[0-9A-Fa-f]{2})"  # RFC 3986, of a path or a query


@given(st.sampled_from(["", "/", "file:///", "http://a/", "Re:"]), st.text("a2 %[]#?é\\:\n"))
def test_any_location_gives_a_valid_uri(start, rest):
    uri = as_uri(start + rest)
    assert re.fullmatch(f"{CHARACTER}*(#{CHARACTER}*)?", uri, re.ASCII)


ID = "0aBcDeFgHiJkLmNoPqRsT1"


@pytest.mark.parametrize(
    ("steps", "found"),
    [
        ([(ID, {"album": "Spotify Singles"}), (ID, {})], [None, None]),
        (
            [(ID, {"spotify_popularity": "3"}), ("a", {"spotify": "y"})],
            [f"spotify:track:{ID}", None],
        ),
        ([(ID, {"artist_uri": "spotify:artist:a"})], [f"spotify:track:{ID}"]),
        ([(ID[::-1], {"spotify_id": ID})], [f"spotify:track:{ID}"]),
        ([(f"https://open.spotify.com/track/{ID}?si=1", {})], [f"spotify:track:{ID}"]),
        (
            [("a", {"spotify_id": ID}), ("b", {"uri": f"spotify:track:{ID}"})],
            [f"spotify:track:{ID}"] * 2,
        ),
    ],
)
def test_spotify_ids_become_playable(steps, found):
    listed = [Step(item, None, attributes, None, None) for item, attributes in steps]
    assert locations(Playlist("j", 1, None, None, 1, 1, 1, 1, 1, True, "auto", listed)) == found
