"""Audioscrobbler's `.scrobbler.log`, which Rockbox and other portable players write."""

from collections.abc import Iterable, Iterator

from recommender.formats.read.files.decoding import decode, line_blocks
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import Placed, gather
from recommender.formats.read.parsers.splitting import split
from recommender.formats.read.rows import Rows

# Version 1.0 lacks the last.
_FIELDS = (
    "artist",
    "album",
    "title",
    "tracknum",
    "length",
    "rating",
    "timestamp",
    "musicbrainz_id",
)
_HEADERS = ("#AUDIOSCROBBLER/", "#TZ/", "#CLIENT/", "#ARTIST")  # an artist may start with # too
_SKIPPED = {"L": "false", "S": "true"}


def read_scrobbler_log(
    source: Source, kind: Kind, options: ReadOptions, log: FileLog
) -> Iterator[Rows]:
    return gather(_plays(line_blocks(decode(source, options.encoding, log), log), log), log)


def _plays(blocks: Iterable[tuple[int, str]], log: FileLog) -> Iterator[Placed]:
    for first, text in blocks:
        for line, fields in split(text, first, "\t", comments=False).records:
            fields = [each.strip() for each in fields]
            if not any(fields) or fields[0].upper().startswith(_HEADERS):
                continue
            play = dict(zip(_FIELDS, fields, strict=False))
            if "timestamp" not in play or play["rating"] not in _SKIPPED:
                log.bad_row(f"{quoted(' '.join(fields))} is not a play, rated L or S", line)
                continue
            play["skipped"], play["duration"] = _SKIPPED[play["rating"]], play["length"]
            del play["length"]
            if play["timestamp"] == "0":  # the player has no clock
                del play["timestamp"]
            yield line, play
