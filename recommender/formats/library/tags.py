"""A music file's tags, as a title and attributes. Files are only ever opened for reading."""

import os
import re
from typing import Any, NamedTuple

from tinytag import TinyTag, TinyTagException

from recommender.formats.text import regular_text

_LONGEST_TAG = 1_000
_NOT_TEXT = re.compile("[\0\ud800-\udfff\ufeff]")
_YEAR = re.compile(r"(?<!\d)[12]\d{3}")
_MUSICBRAINZ = "http://musicbrainz.org\0"  # how an MP3's identifier begins
# Vorbis comments and the other formats name them differently.
_IDS = {
    "recording_mbid": ("musicbrainz_trackid", "musicbrainz track id"),
    "release_track_mbid": ("musicbrainz_releasetrackid", "musicbrainz release track id"),
}


class Described(NamedTuple):
    """A file by its path, or an item by its key."""

    key: str
    title: str | None
    attributes: dict[str, Any]


class UnreadableError(Exception):
    """Its text is the reason."""


def read_tags(path: str) -> Described:
    """A file without a title takes its name for one, and then has no artist to be matched by."""
    try:
        tag = TinyTag.get(path)
    except OSError as error:
        raise UnreadableError(error.strerror or str(error)) from None
    except TinyTagException as error:
        raise UnreadableError(f"it is damaged ({error})") from None
    if not (tag.samplerate or tag.duration):
        raise UnreadableError("it holds no audio")
    other, title = tag.other, _text(tag.title)
    artists = _several(tag.artist or tag.albumartist, other.get("artist")) if title else None
    year = _YEAR.search(tag.year or "")
    attributes = {
        "artist": artists,
        "album": _text(tag.album),
        "album_artist": _text(tag.albumartist),
        "genre": _several(tag.genre, other.get("genre")),
        "year": year and int(year[0]),
        "track_number": tag.track,
        "duration": round(tag.duration or 0, 2),
    }
    # Picard writes the whole credit, and then each artist in it.
    if isinstance(artists, list) and len(artists) > 2 and all(a in artists[0] for a in artists):
        attributes |= {"artist": artists[0], "artists": artists[1:]}
    for name, (vorbis, elsewhere) in _IDS.items():
        if ids := other.get(vorbis) or other.get(elsewhere):
            attributes[name] = _text(ids[0])
    for identifier in other.get("ufid", ()):
        if identifier.startswith(_MUSICBRAINZ):
            attributes["recording_mbid"] = _text(identifier.removeprefix(_MUSICBRAINZ))
    title = title or _text(path.rpartition(os.sep)[2].rpartition(".")[0])
    return Described(path, title, {name: value for name, value in attributes.items() if value})


def _text(value: str | None) -> str | None:
    if not value:
        return None
    if not (value.isascii() and value.isprintable()):
        value = regular_text(_NOT_TEXT.sub("", value))
    return value.strip()[:_LONGEST_TAG] or None


def _several(first: str | None, others: list[str] | None) -> str | list[str] | None:
    if not others:
        return _text(first)
    values = list(dict.fromkeys(filter(None, map(_text, [first, *others]))))
    return values if len(values) > 1 else next(iter(values), None)
