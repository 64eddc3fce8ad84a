"""JSPF playlists: XSPF's fields in JSON."""

from collections.abc import Iterator
from typing import Any

from recommender.formats.read.files.decoding import decode
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.json_files import flat_records, parse_document
from recommender.formats.read.parsers.records import Cell, Placed, as_path, entry, gather
from recommender.formats.read.parsers.xspf import DETAILS
from recommender.formats.read.rows import Rows


def read_jspf(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    match parse_document(decode(source, options.encoding, log), log):
        case {"playlist": {"track": list(tracks)}}:
            log.unit = "track"
            return gather(_entries(tracks, source, log), log)
    raise log.error('it is not a JSPF playlist: there is no list "playlist.track".')


def _entries(tracks: list[Any], source: Source, log: FileLog) -> Iterator[Placed]:
    for number, track in flat_records(enumerate(tracks, 1), set(), False, log):
        details = {name: _first(track.get(field)) for field, name in DETAILS.items()}
        location, identifier = (as_path(_first(track.get(n))) for n in ("location", "identifier"))
        yield number, entry(source, location, details, identifier)


def _first(value: Cell) -> str | None:
    """Locations and identifiers are lists, though many writers give just one."""
    if isinstance(value, list) and value:
        value = value[0]
    return value.strip() or None if isinstance(value, str) else None
