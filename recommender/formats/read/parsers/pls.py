"""PLS playlists: `File1=`, `Title1=` and `Length1=` describe the first entry, in any order."""

import re
from collections.abc import Iterator

from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, numbered_lines, whole_text
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import Placed, artists_first, described, entry, gather
from recommender.formats.read.rows import Rows

_SETTING = re.compile(r'(file|title|length)([0-9]{0,9})\s*=\s*(?:"([^"]*)"|(.*))', re.IGNORECASE)
_Settings = dict[tuple[str, int], tuple[int, str | None]]  # by name and number: line and value


def read_pls(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    whole = whole_text(decode(source, options.encoding, log), limits.DOCUMENT_CHARACTERS, log)
    entries = (each for part in _parts(whole, log) for each in _entries(part, source))
    return gather(artists_first(entries, log), log)


def _parts(whole: str, log: FileLog) -> Iterator[_Settings]:
    """The numbers start again where files were joined, or where a writer gives all the same."""
    part: _Settings = {}
    for line, text in numbered_lines([whole], log):
        if setting := _SETTING.fullmatch(text):
            key = setting[1].lower(), int(setting[2] or 0)
            if key in part:
                yield part
                part = {}
            part[key] = line, setting[3] or setting[4] or None
        elif text.lower() == "[playlist]":
            yield part
            part = {}
        elif "=" not in text and not text.startswith(("[", ";", "#")):
            log.bad_row(f"{quoted(text)} is not a setting, as in 'File1=song.mp3'", line)
    yield part


def _entries(part: _Settings, source: Source) -> Iterator[Placed]:
    for number in sorted(number for name, number in part if name == "file"):
        line, location = part["file", number]
        title, length = (part.get((name, number), (0, None))[1] for name in ("title", "length"))
        yield line, entry(source, location, described(title, length))
