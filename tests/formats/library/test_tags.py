import pytest

from recommender.formats.library.tags import UnreadableError, read_tags
from tests.music_files import SUFFIXES, song

RECORDING, TRACK = "0a1b2c3d-0000-4000-8000-000000000001", "0a1b2c3d-0000-4000-8000-000000000002"


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_gives_the_same_tags(tmp_path, suffix):
    tags = {"album": "Début", "albumartist": "Björk", "date": "1993-07-05", "tracknumber": "3/11"}
    ids = {"musicbrainz_trackid": RECORDING}
    path = song(tmp_path / f"a{suffix}", 2, artist="Bjo\u0308rk", title=" 007 ", **tags, **ids)
    _, title, attributes = read_tags(str(path))
    assert attributes.pop("duration") == pytest.approx(2, abs=0.1)
    assert title == "007"
    assert attributes == {
        "artist": "Björk",
        "album": "Début",
        "album_artist": "Björk",
        "year": 1993,
        "track_number": 3,
        "recording_mbid": RECORDING,
    }


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_several_values_stay_apart(tmp_path, suffix):
    path = song(tmp_path / f"a{suffix}", title="T", artist=["A", "B"], genre=["Pop", "Soul"])
    attributes = read_tags(str(path)).attributes
    assert (attributes["artist"], attributes["genre"]) == (["A", "B"], ["Pop", "Soul"])


def test_picards_further_tags(tmp_path):
    tags = {"artist": "A & B", "artists": ["A", "B"], "musicbrainz_releasetrackid": TRACK}
    attributes = read_tags(str(song(tmp_path / "a.flac", title="T\0T", **tags))).attributes
    assert (attributes["artist"], attributes["artists"]) == ("A & B", ["A", "B"])
    assert attributes["release_track_mbid"] == TRACK


def test_a_file_without_a_title_is_named_after_itself_and_has_no_artist(tmp_path):
    _, title, attributes = read_tags(str(song(tmp_path / "01. x.ogg", artist="A")))
    assert (title, attributes) == ("01. x", {"duration": 1})


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("content", [b"", b"<html>Not found</html>" * 50])
def test_what_is_no_audio_is_unreadable(tmp_path, suffix, content):
    (path := tmp_path / f"a{suffix}").write_bytes(content)
    with pytest.raises(UnreadableError, match=r"no audio|damaged"):
        read_tags(str(path))
