"""PLS playlists: `File1=`, `Title1=` and `Length1=` describe the first entry, in any order."""

import re
from collections.abc import Iterator

from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, numbered_lines, whole_text
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import described, entry, gather
from recommender.formats.read.rows import Rows

_SETTING = re.compile(r'(file|title|length)([0-9]{1,9})\s*=\s*(?:"([^"]*)"|(.*))', re.IGNORECASE)


def read_pls(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    whole = whole_text(decode(source, options.encoding, log), limits.DOCUMENT_CHARACTERS, log)
    files: list[tuple[int, int, str]] = []
    details: dict[tuple[str, int], str] = {}
    for line, text in numbered_lines([whole], log):
        if not (setting := _SETTING.fullmatch(text)):
            if "=" not in text and not text.startswith(("[", ";", "#")):
                log.bad_row(f"{quoted(text)} is not a setting, as in 'File1=song.mp3'", line)
        elif setting[1].lower() == "file":
            files.append((int(setting[2]), line, setting[3] or setting[4]))
        else:
            details[setting[1].lower(), int(setting[2])] = setting[3] or setting[4]
    records = []
    for number, line, location in sorted(files):
        found = described(details.get(("title", number)), details.get(("length", number)))
        records.append((line, entry(source, location or None, found)))
    return gather(records, log)
