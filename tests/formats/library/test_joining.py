from itertools import permutations

import pytest

from recommender.formats.library.joining import join
from recommender.formats.library.tags import Described

ID, OTHER_ID = "0a1b2c3d-0000-4000-8000-000000000001", "0a1b2c3d-0000-4000-8000-000000000002"


def named(key, name, **attributes):
    artist, title = name.split(": ")
    return Described(key, title, {"artist": artist, **attributes})


def files_of(items, files):
    """Each item's file, if it has one."""
    joined = join(files, ["/m"], items, {item.key for item in items}, ())
    paths = {key: path for path, key in joined.keys.items()}
    assert len(paths) == len(joined.keys)
    return [paths.get(joined.links.get(item.key) or item.key) for item in items]


@pytest.mark.parametrize(
    ("played", "tagged"),
    [
        ("Oasis: Don't Go Away", "OASIS: Don\u2019t go away"),
        ("Oasis: Don't Go Away", "Oasis: Don\xb4t Go Away"),
        ('David Bowie: "Heroes"', "David Bowie: Heroes (2017 Remaster)"),
        ("blink-182: Dammit - Radio Edit", "blink\u2010182: Dammit"),
        ("A: Song (feat. B) - Remastered 2011", "A ft. B: Song"),
        ("A: Song (with Big Name)", "A; Big Name: Song"),
        ("A: Song (feat. B)", "A & B: Song"),
        ("A: Song (feat. B & C)", "A feat. C: Song"),
        ("Simon & Garfunkel: America", "Simon and Garfunkel: America"),
        ("A: Song - Live", "A: Song (Live Version) [Remastered]"),
        ("!!!: ?", "!!!: ?"),
    ],
)
def test_one_song_in_two_spellings(played, tagged):
    assert files_of([named("x", played)], [named("/m/1.mp3", tagged)]) == ["/m/1.mp3"]
    assert files_of([named("x", tagged)], [named("/m/1.mp3", played)]) == ["/m/1.mp3"]


@pytest.mark.parametrize(
    ("played", "tagged"),
    [
        ("A: Song", "B: Song"),
        ("A: Song", "B feat. A: Song"),
        ("A: Song", "A & B: Song"),
        ("A: Song", "B; A: Song"),
        ("A: Song (Live; Leeds)", "A: Song (Live; Hull; '70)"),
        ("A: Song (feat. B)", "A: Song (feat. C)"),
        ("A: Song (Part 1)", "A: Song (Part 2)"),
        ("A: Song", "A: Song (Reprise)"),
        ("A: Song", "A: Song (Club Remix)"),
        ("A: Song", "A: Song - Live"),
        ("A: Song (Live at Leeds)", "A: Song (Live at Hull)"),
        ("A: Dance", "A: Dance (With Me)"),
        ("-: -", "-: -"),
        ("A: Song (feat. B)", "B: Song (feat. A)"),
        ("A: We're", "A: Were"),
        ("Unknown Artist: Track 1", "Unknown Artist: Track 1"),
    ],
)
def test_different_songs_stay_apart(played, tagged):
    assert files_of([named("x", played)], [named("/m/1.mp3", tagged)]) == [None]
    assert files_of([named("x", tagged)], [named("/m/1.mp3", played)]) == [None]


def test_each_version_gets_its_own_file_in_any_order():
    names = ["A: Song", "A: Song (Remastered)", "A: Song (Live)", "A: Song (feat. B)"]
    items = [named(str(n), name.upper()) for n, name in enumerate(names)]
    for files in permutations(named(f"/m/{n}.mp3", name) for n, name in enumerate(names)):
        assert files_of(items, files) == [f"/m/{n}.mp3" for n in range(4)]


def test_two_duets_do_not_meet_in_a_file_that_names_no_guest():
    items = [named("x", "A: Song (feat. B)"), named("y", "A: Song (feat. C)")]
    assert files_of(items, [named("/m/1.mp3", "A: Song")]) == ["/m/1.mp3", None]


def test_the_album_tells_intros_apart_and_vouches_for_a_live_take():
    files = [named(f"/m/{album}.mp3", "A: Intro", album=album) for album in ("One", "Two")]
    items = [named(album, "A: Intro", album=album) for album in ("two", "Three", "")]
    assert files_of(items, files) == ["/m/Two.mp3", None, None]
    live = named("x", "A: Song - Live", album="At Leeds (Deluxe Edition)")
    assert files_of([live], [named("/m/1.mp3", "A: Song", album="At Leeds")]) == ["/m/1.mp3"]


def test_a_duet_is_found_by_the_first_of_its_artists():
    file = named("/m/1.mp3", "A & B: Song", artists=["A", "B"])
    assert files_of([named(each, f"{each}: Song") for each in "AB"], [file]) == ["/m/1.mp3", None]


def test_an_id_comes_before_a_name():
    files = [named("/m/1.mp3", "A: Song"), named("/m/2.mp3", "坂本: 歌", recording_mbid=ID)]
    assert files_of([named("x", "A: Song", track_mbid=ID.upper())], files) == ["/m/2.mp3"]
    assert files_of([named("x", "A: Song", track_mbid=OTHER_ID)], files) == ["/m/1.mp3"]
    assert files_of([Described(ID, None, {})], files) == ["/m/2.mp3"]


def test_an_id_that_several_songs_have_is_not_believed():
    files = [named(f"/m/{title}.mp3", f"A: {title}", recording_mbid=ID) for title in "xy"]
    items = [named(title, f"A: {title}", mbid=ID) for title in "yz"]
    assert files_of(items[1:], files) == [None]
    assert files_of(items, files[1:]) == ["/m/y.mp3", None]


def test_copies_are_one_song_and_namesakes_are_not():
    files = [
        named("/m/a.mp3", "A: Song", duration=200, album="One", track_number=1),
        named("/m/b.flac", "a: song", duration=201, album="Hits", track_number=7),
        named("/m/c.mp3", "A: Song", duration=420),
        named("/m/d.mp3", "A: Song", duration=200, album="Hits", track_number=8),
    ]
    keys = join(files, ["/m"], [], (), ()).keys
    assert keys == {"/m/b.flac": "a - song", "/m/c.mp3": "A - Song", "/m/d.mp3": "/m/d.mp3"}
    assert files_of([named("x", "A: Song", duration="419")], files) == ["/m/c.mp3"]


@pytest.mark.parametrize(
    ("location", "file"),
    [
        ("/m/Björk/Hits/01.mp3", 0),
        ("file:///m/Bj%C3%B6rk/Hits/01.mp3", 0),
        ("../music/Björk/Hits/01.mp3", 0),
        ("D:\\Music\\ABBA\\Hits\\01.mp3", 1),
        ("ABBA/Hits/01.mp3", 1),
        ("Hits/02.mp3", 2),
        ("02.mp3", 2),
        ("Hits/01.mp3", None),
        ("/mnt/Queen/Hits/02.mp3", None),
        ("/m/old/ABBA/Hits/02.mp3", None),
        ("https://example.org/ABBA/Hits/02.mp3", None),
    ],
)
def test_a_playlists_entry_finds_its_file(location, file):
    paths = ["/m/Bjo\u0308rk/Hits/01.mp3", "/m/ABBA/Hits/01.mp3", "/m/ABBA/Hits/02.mp3"]
    files = [Described(path, "untagged", {}) for path in paths]
    entry = Described("x", None, {"location": location})
    assert files_of([entry], files) == [None if file is None else paths[file]]


def test_a_bare_key_is_read_as_a_name():
    files = [named("/m/1.mp3", "A - B: Song - Part 2")]
    (key,) = join(files, ["/m"], [], (), ()).keys.values()
    assert key == "A \\- B - Song - Part 2"
    assert files_of([Described(key.lower(), None, {})], files) == ["/m/1.mp3"]
