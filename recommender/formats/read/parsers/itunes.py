"""The XML library of iTunes and Music: its playlists as sessions, or its tracks as items."""

import plistlib
import re
from collections.abc import Iterator
from typing import Any

from recommender.errors import InputError
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import Cell, Placed, entry, gather
from recommender.formats.read.parsers.xspf import parse_xml, xml_text
from recommender.formats.read.rows import Rows

_DETAILS = {
    "Name": "title",
    "Artist": "artist",
    "Album": "album",
    "Total Time": "duration_ms",
    "Genre": "genre",
    "Year": "year",
}
_NOT_MUSIC = ("Podcast", "Movie", "TV Show", "Audiobook")
_BUILT_IN = ("Master", "Distinguished Kind", "Folder")  # these repeat the library, or other lists
_DECLARATION = re.compile(r"\A\s*(<\?xml[^>]*>)?")  # the encoding that it names is gone by now


def read_itunes(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    text = xml_text(source, options, log)
    parse_xml(text, log)  # for its limits, and its errors with lines
    try:
        library = plistlib.loads(_DECLARATION.sub("", text).encode(), fmt=plistlib.FMT_XML)
        tracks = {key: _track(source, track) for key, track in library["Tracks"].items()}
        if kind == "items":
            log.unit = "track"
            records: list[Placed] = list(enumerate(filter(None, tracks.values()), 1))
        else:
            log.unit = "playlist"
            records = list(_entries(library.get("Playlists", []), tracks, log))
    except (ValueError, LookupError, AttributeError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        reason = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise log.error(f"it is not a readable iTunes library ({reason}).") from None
    return gather(records, log)


def _track(source: Source, track: dict[str, Any]) -> dict[str, Cell] | None:
    if any(map(track.get, _NOT_MUSIC)):
        return None
    details = {name: str(track[key]) if key in track else None for key, name in _DETAILS.items()}
    return entry(source, track.get("Location"), details)


def _entries(
    playlists: list[Any], tracks: dict[str, dict[str, Cell] | None], log: FileLog
) -> Iterator[Placed]:
    for number, playlist in enumerate(playlists, 1):
        if any(map(playlist.get, _BUILT_IN)):
            log.left_out["built-in playlist"] += 1
            continue
        name = log.session_key(str(playlist.get("Name") or "Playlist"))
        if "Smart Criteria" in playlist:  # a saved search: nobody put these songs together
            log.left_out["smart playlist"] += 1
            continue
        for listed in playlist.get("Playlist Items", []):
            key = str(listed["Track ID"])
            if track := tracks.get(key):
                yield number, {"playlist": name, **track}
            else:
                log.left_out["episode" if key in tracks else "missing track"] += 1
