import json

from recommender.formats.export.jspf import jspf_text
from recommender.formats.playlist import Playlist, Step

MBID = "11111111-0000-4000-8000-00000000000a"


def test_it_has_what_listenbrainz_asks_of_a_playlist():
    attributes = [{"recording_mbid": MBID}, {"musicbrainz_id": MBID.upper()}, {"recording_mbid": 1}]
    steps = [Step("a", None, each, None, None) for each in attributes]
    text = jspf_text(Playlist("j", 1, None, None, 1, 1, 1, 1, 1, True, "auto", steps))
    playlist = json.loads(text)["playlist"]
    assert playlist["extension"]["https://musicbrainz.org/doc/jspf#playlist"]["public"] is False
    known = ["a", f"https://musicbrainz.org/recording/{MBID}"]
    assert [track["identifier"] for track in playlist["track"]] == [known, known, ["a"]]
