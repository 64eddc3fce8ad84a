"""M3U and M3U8 playlists: a location on each line, described by the `#EXT` lines above it."""

import re
from collections.abc import Iterable, Iterator

from recommender.formats.read.files.decoding import decode, numbered_lines
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import Placed, described, entry, gather
from recommender.formats.read.rows import Rows

# Seconds (-1 or 0 if unknown), any key="value" pairs, then "Artist - Title".
_INFO = re.compile(r'\s*(\d+(?:\.\d+)?)?(?:[^,"]++|"[^"]*+")*+,(.*)')
_DETAILS = {"#EXTART": "artist", "#EXTALB": "album", "#EXTGENRE": "genre"}


def read_m3u(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    # In a folder of both kinds, --encoding is meant for the .m3u files: .m3u8 says UTF-8.
    is_utf8 = source.suffix == ".m3u8"
    pieces = decode(source, None if is_utf8 else options.encoding, log, has_flag=not is_utf8)
    return gather(_entries(numbered_lines(pieces, log), source), log)


def _entries(lines: Iterable[tuple[int, str]], source: Source) -> Iterator[Placed]:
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
            yield number, entry(source, line, details)
            details = dict(blank)
