"""Which song of a library each item is: by its file, its MusicBrainz id, or its name.

Merging two songs is worse than missing one, so evidence that contradicts itself is not used.
"""

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

from recommender.formats.library.names import Name, name_of
from recommender.formats.library.places import Places
from recommender.formats.library.songs import SAME_LENGTH, Song, album_of, seconds_apart
from recommender.formats.library.tags import Described
from recommender.formats.read.rows import split_key

_MBID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# last.fm gives the id of a recording for some songs, and that of a release's track for others.
_ID_NAMES = ("recording_mbid", "release_track_mbid", "musicbrainz_id", "track_mbid", "mbid")


class By(IntEnum):
    """The surest first."""

    LOCATION = 0
    ID = 1
    SPELLING = 2
    NAME = 3


class Match(NamedTuple):
    by: By
    item: Described
    name: Name | None


@dataclass(frozen=True)
class Matcher:
    songs: Sequence[Song]
    places: Places
    artists: Container[str]

    def matches(self, items: Iterable[Described]) -> dict[Song, list[Match]]:
        """Each song's items, the surest first."""
        named = [(item, self._name(item), _ids(item)) for item in items]
        doubtful = _shared_by_songs((name, ids) for _, name, ids in named)
        found: dict[Song, list[Match]] = {}
        for item, name, ids in named:
            by, song = self._find(item, name, [each for each in ids if each not in doubtful])
            if song:
                found.setdefault(song, []).append(Match(by, item, name))
        return {song: _agreeing(each) if each[1:] else each for song, each in found.items()}

    def _find(self, item: Described, name: Name | None, ids: list[str]) -> tuple[By, Song | None]:
        location = location_of(item)
        if song := self.places.song_at(location, has_name=name is not None):
            return By.LOCATION, song
        if songs := [song for each in ids for song in self._by_id.get(each, ())]:
            return By.ID, _likeliest(songs, item.attributes, name)
        if name is None:
            return By.NAME, None
        candidates = (
            song for artist in name.everyone for song in self._by_name.get((name.title, artist), ())
        )
        songs = [song for song in dict.fromkeys(candidates) if _may_be(song, item.attributes, name)]
        if not songs or (len(songs) > 1 and _is_unclear(songs, item.attributes, name)):
            return By.NAME, None
        song = _likeliest(songs, item.attributes, name)
        return By.SPELLING if song.name and song.name.written == name.written else By.NAME, song

    def _name(self, item: Described) -> Name | None:
        """Feedback, and plays whose items were replaced, have nothing but a key."""
        if item.title or not (parts := split_key(item.key)):
            return name_of(item.title, item.attributes, self.artists)
        artist, title = parts
        return name_of(title, {"artist": artist} | item.attributes, self.artists)

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], list[Song]]:
        found: dict[tuple[str, str], list[Song]] = {}
        for song in self.songs:
            if name := song.name:
                for artist in name.everyone:
                    found.setdefault((name.title, artist), []).append(song)
        return found

    @cached_property
    def _by_id(self) -> dict[str, list[Song]]:
        held = [(song, _ids(file)) for song in self.songs for file in song.copies]
        doubtful = _shared_by_songs((song.name, ids) for song, ids in held)
        found: dict[str, list[Song]] = {}
        for song, ids in held:
            for each in ids:
                if each not in doubtful:
                    found.setdefault(each, []).append(song)
        return found


def location_of(item: Described) -> str:
    """A table of plays may have paths for keys, and no more."""
    return str(item.attributes.get("location") or item.key)


def _ids(described: Described) -> list[str]:
    attributes = described.attributes
    given = [described.key, *(str(attributes[name]) for name in _ID_NAMES if name in attributes)]
    return [text.lower() for text in given if len(text) == 36 and _MBID.fullmatch(text.lower())]


def _shared_by_songs(holders: Iterable[tuple[Name | None, list[str]]]) -> set[str]:
    """Ids that come with several titles, as when an album's id stands in for its tracks'."""
    titles: dict[str, str] = {}
    return {
        each
        for name, ids in holders
        for each in ids
        if name and titles.setdefault(each, name.title) != name.title
    }


def _may_be(song: Song, attributes: dict[str, Any], name: Name) -> bool:
    assert song.name
    if not name.shares_artists(song.name):
        return False
    if name.performance != song.name.performance:
        # The tags of a live album often leave "live" to the album's name.
        return not song.name.performance and _is_on_album(song, attributes)
    has_albums = name.is_common and album_of(attributes) and album_of(song.file.attributes)
    return not has_albums or _is_on_album(song, attributes)


def _is_on_album(song: Song, attributes: dict[str, Any]) -> bool:
    album = album_of(attributes)
    return bool(album) and any(album == album_of(file.attributes) for file in song.copies)


def _is_unclear(songs: list[Song], attributes: dict[str, Any], name: Name) -> bool:
    """Of several "Intro"s, the album has to single one out."""
    return name.is_common and sum(_is_on_album(song, attributes) for song in songs) != 1


def _likeliest(songs: list[Song], attributes: dict[str, Any], name: Name | None) -> Song:
    def unlikeness(song: Song) -> tuple[Any, ...]:
        in_name: tuple[int, ...] = ()
        if name and (theirs := song.name):
            in_name = (
                name.performance != theirs.performance,
                name.written != theirs.written,
                len({*name.everyone} ^ {*theirs.everyone}),
                name.version != theirs.version,
            )
        is_as_long = seconds_apart(attributes, song.file.attributes) <= SAME_LENGTH
        return in_name, not _is_on_album(song, attributes), not is_as_long, song.file.key

    return min(songs, key=unlikeness) if songs[1:] else songs[0]


def _agreeing(matches: list[Match]) -> list[Match]:
    """Two items that each fit a sparsely tagged file may still be different songs."""
    kept: list[Match] = []
    for match in sorted(matches, key=lambda match: (match.by, match.item.key)):
        if match.by <= By.ID or not any(_contradict(match, other) for other in kept):
            kept.append(match)
    return kept


def _contradict(first: Match, second: Match) -> bool:
    # A playlist's label may be anything, and its file's tags have the last word.
    if second.by == By.LOCATION or not (first.name and second.name):
        return False
    albums = {album_of(match.item.attributes) for match in (first, second)} - {""}
    has_other_guests = second.by > By.ID and first.name.has_other_guests(second.name)
    return has_other_guests or (first.name.is_common and len(albums) > 1)
