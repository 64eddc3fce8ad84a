"""The songs of a library. Copies of one, as in two formats or on a compilation, count once."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Any

from recommender.catalogue import as_number
from recommender.formats.library.names import Name, album_key, name_of
from recommender.formats.library.tags import Described

SAME_LENGTH = 3  # seconds


@dataclass(eq=False, slots=True)
class Song:
    """`file` is the one to play, and `copies` are all of them."""

    file: Described
    name: Name | None
    copies: list[Described]


def songs_of(files: Iterable[Described], artists: Container[str]) -> list[Song]:
    """FLAC comes first, and then the first path."""
    songs: list[Song] = []
    namesakes: dict[tuple[str, str], list[Song]] = {}
    for file in sorted(files, key=lambda file: (file.key[-5:].lower() != ".flac", file.key)):
        name = name_of(file.title, file.attributes, artists)
        others = namesakes.setdefault(name.written, []) if name else []
        for song in others:
            if _is_copy(file.attributes, song):
                song.copies.append(file)
                break
        else:
            songs.append(Song(file, name, [file]))
            others.append(songs[-1])
    return songs


def album_of(attributes: dict[str, Any]) -> str:
    return album_key(str(attributes.get("album") or ""))


def seconds_apart(first: dict[str, Any], second: dict[str, Any]) -> float:
    """NaN unless both are known."""
    return abs(as_number(first.get("duration")) - as_number(second.get("duration")))


def _is_copy(ours: dict[str, Any], song: Song) -> bool:
    theirs = song.file.attributes

    def differ(name: str) -> bool:
        return name in ours and name in theirs and ours[name] != theirs[name]

    if seconds_apart(ours, theirs) > SAME_LENGTH or differ("recording_mbid"):
        return False
    if album_of(ours) == album_of(theirs):
        return not differ("track_number")
    return not (song.name and song.name.is_common)
