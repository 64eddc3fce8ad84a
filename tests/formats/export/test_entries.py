"""Paths in playlists, and whether a player finds them."""

import wave
from pathlib import Path

import pytest

from recommender.formats.export.entries import Entries
from recommender.formats.export.writing import export
from recommender.formats.playlist import Playlist, Step
from tests.mpd import needs_mpd, running_mpd


def playlist(*locations, key="key"):
    steps = [Step(key, None, {"location": each and str(each)}, None, None) for each in locations]
    return Playlist("mix", 1, None, None, 1, 0, 0, 0, 1, True, "auto", steps)


def prepared(listed, base, out="/lists"):
    entries = Entries(Path(out), base and Path(base))
    (done,) = entries.prepared([listed])
    return [step.text("location") for step in done.steps], entries.notes


def test_only_absolute_paths_become_relative():
    given = ["/music/A/1.mp3", "file:///music/A/%C3%A9.mp3", "B/2.mp3", "https://example.org/3"]
    assert prepared(playlist(*given), "/music/") == (["A/1.mp3", "A/é.mp3", *given[2:]], [])
    assert prepared(playlist(*given), None) == (given, [])


def test_a_path_that_leads_out_is_noted_unless_it_starts_at_the_playlists():
    paths, (note,) = prepared(playlist("/music/a.mp3", "/music2/b.mp3"), "/music")
    assert paths == ["a.mp3", "../music2/b.mp3"]
    assert "1 of 2 exported entries has a file outside /music, such as '/music2/b.mp3'" in note
    assert prepared(playlist("/music/a.mp3"), "/music/lists", "/music/lists") == (["../a.mp3"], [])


def test_the_music_may_be_named_through_a_link(tmp_path):
    real, link = tmp_path / "disk", tmp_path / "Music"
    (real / "A").mkdir(parents=True)
    link.symlink_to(real)
    for base in (real, link):
        assert prepared(playlist(real / "A/1", link / "A/2"), base) == (["A/1", "A/2"], [])


def test_entries_with_no_location_are_counted():
    _, (note,) = prepared(playlist(None, "/a.mp3", None, key="Wren - Salt"), None)
    assert "2 of 3 exported entries have no location, such as 'Wren - Salt'" in note
    for key in ("spotify:track:" + "a" * 22, "https://example.org/a", "/music/a.mp3"):
        assert prepared(playlist(None, key=key), None)[1] == []


@needs_mpd
@pytest.mark.slow
def test_mpd_loads_awkward_names_however_the_paths_are_written(tmp_path):
    names = ["Ash Éclair/01 100% [live].wav", "#1.wav", "Re:Member/a.wav", "夜/?.wav"]
    music, stored = tmp_path / "music", tmp_path / "playlists"
    for name in names:
        (music / name).parent.mkdir(parents=True, exist_ok=True)
        with wave.open(str(music / name), "wb") as sound:
            sound.setparams((1, 2, 8000, 0, "NONE", ""))
            sound.writeframes(bytes(1600))
    lists = [playlist(*(music / name for name in names))]
    export(lists, "m3u", stored, relative_to=music)
    export(lists, "m3u", stored / "absolute.m3u")
    export(lists, "m3u8", stored / "unseen.m3u8")
    export(lists, "m3u", music / "lists", relative_to=music / "lists")
    with running_mpd(tmp_path / "mpd", music, stored) as player:
        assert player.playlists() == ["absolute", "mix-01"]
        for name in ("mix-01", "absolute", "lists/mix-01.m3u"):
            assert player.load(name) == names, name
