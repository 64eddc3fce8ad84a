"""Join a library to a dataset's items: one key for each song.

The result depends only on the files and the items, and so not on the order of the imports.
"""

from collections.abc import Collection, Container, Iterable
from dataclasses import dataclass

from recommender.formats.library.matching import By, Match, Matcher, location_of
from recommender.formats.library.names import credit_of
from recommender.formats.library.places import Places
from recommender.formats.library.songs import Song, songs_of
from recommender.formats.library.tags import Described
from recommender.formats.read.limits import KEY_BYTES
from recommender.formats.read.rows import song_key


@dataclass(frozen=True)
class Joined:
    """What jobs are to see.

    keys: each song's key, by the path of its file. Further copies are not there.
    links: the items that are a song under another key, with that; or with None, whose file is gone.
    matched: how each item was matched, if it was.
    """

    keys: dict[str, str]
    links: dict[str, str | None]
    matched: dict[str, By]


def join(
    files: Collection[Described],
    folders: Iterable[str],
    items: Collection[Described],
    played: Container[str],
    mentioned: Container[str],
) -> Joined:
    """A song keeps a key that the dataset has for it. The others get "Artist - Title".

    An item that is only `mentioned`, as by feedback, is linked to its song but does not name it.
    """
    artists = {lead for file in files for lead in credit_of(file.attributes).leads}
    songs = songs_of(files, artists)
    places = Places(songs, folders)
    found = Matcher(songs, places, artists).matches(items)

    def rank(match: Match) -> tuple[bool, bool, By, str]:
        # A history's key outlives a playlist's, which changes when the file is moved.
        key = match.item.key
        return key not in played, match.by == By.LOCATION, match.by, key

    keys: dict[str, str] = {}
    for song, matches in found.items():
        if own := [match for match in matches if match.item.key not in mentioned]:
            keys[song.file.key] = min(own, key=rank).item.key
    matched = {match.item.key: match.by for matches in found.values() for match in matches}
    taken = {item.key for item in items if item.key in matched or item.key not in mentioned}
    for song in songs:
        if song.file.key not in keys:
            own_keys = {match.item.key for match in found.get(song, ())}
            key = keys[song.file.key] = _new_key(song, taken, own_keys)
            taken.add(key)

    links: dict[str, str | None] = {
        match.item.key: keys[song.file.key]
        for song, matches in found.items()
        for match in matches
        if match.item.key != keys[song.file.key]
    }
    for item in items:
        if item.key not in matched and places.should_have(location_of(item)):
            links[item.key] = None
    return Joined(keys, links, matched)


def _new_key(song: Song, taken: Container[str], own: Container[str]) -> str:
    path, title, attributes = song.file
    if not (song.name and title):
        return path
    artist = attributes.get("artist") or ""
    key = song_key(artist if isinstance(artist, str) else ", ".join(artist), title)
    return key if (key in own or key not in taken) and len(key.encode()) <= KEY_BYTES else path
