"""M3U and M3U8 playlists: a location on each line, described by the `#EXT` lines above it."""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import unquote

from recommender.formats.locations import is_encoded_path, is_relative
from recommender.formats.read.files.decoding import decode, numbered_lines
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import artists_first, described, entry, gather
from recommender.formats.read.rows import Rows
from recommender.formats.text import regular_text

# Seconds (-1 or 0 if unknown), any key="value" pairs, then "Artist - Title".
_INFO = re.compile(r'\s*(\d+(?:\.\d+)?)?(?:[^,"]++|"[^"]*+")*+,(.*)')
_DETAILS = {"#EXTART": "artist", "#EXTALB": "album", "#EXTGENRE": "genre"}


def read_m3u(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    # In a folder of both kinds, --encoding is meant for the .m3u files: .m3u8 says UTF-8.
    is_utf8 = source.suffix == ".m3u8"
    pieces = decode(source, None if is_utf8 else options.encoding, log, has_flag=not is_utf8)
    listed = list(_listed(numbered_lines(pieces, log)))
    # VLC percent-encodes relative paths. One that is not encoded shows that the others are literal.
    paths = {location for _, location, _ in listed if is_relative(location)}
    decoded = {path: unquote(path) for path in paths} if all(map(is_encoded_path, paths)) else {}

    def key(location: str) -> str:
        return regular_text(str(entry(source, location, {})["item"]))

    as_written = {key(path): key(written) for written, path in decoded.items() if path != written}
    entries = ((n, entry(source, decoded.get(at, at), details)) for n, at, details in listed)
    for rows in gather(artists_first(entries, log), log):
        rows.as_written = as_written
        yield rows


def _listed(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str, dict[str, str | None]]]:
    blank: dict[str, str | None] = dict.fromkeys(("title", "artist", "duration"))
    details = dict(blank)
    for number, line in lines:
        line = line.lstrip("\ufeff")
        directive, _, value = line.partition(":")
        directive = directive.upper()
        if directive == "#EXTINF" and (info := _INFO.match(value)):
            found = described(info[2], info[1])
            details |= found | {"artist": details["artist"] or found["artist"]}
        elif directive in _DETAILS:
            details[_DETAILS[directive]] = value
        elif line and not line.startswith("#"):
            yield number, line, details
            details = dict(blank)
