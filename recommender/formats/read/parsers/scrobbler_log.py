"""Audioscrobbler's `.scrobbler.log`, which Rockbox and other portable players write."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from recommender.formats.read.files.decoding import decode, line_blocks
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import Placed, gather
from recommender.formats.read.rows import Rows

# Version 1.0 lacks the last. No field is ever quoted.
_FIELDS = "artist album title tracknum duration rating timestamp musicbrainz_id"
_HEADERS = ("#AUDIOSCROBBLER/", "#CLIENT/", "#ARTIST")
_SKIPPED = {"L": "false", "S": "true"}
_NO_TAG = "<Untagged>"  # as Rockbox writes it
_EPOCH = datetime.fromisoformat("1970-01-01")


def read_scrobbler_log(
    source: Source, kind: Kind, options: ReadOptions, log: FileLog
) -> Iterator[Rows]:
    return gather(_plays(line_blocks(decode(source, options.encoding, log), log), log), log)


def _plays(blocks: Iterable[tuple[int, str]], log: FileLog) -> Iterator[Placed]:
    is_local = False  # the player counts seconds by its own clock, and knows no zone
    for first, block in blocks:
        for line, text in enumerate(block.split("\n"), first):
            play = dict(zip(_FIELDS.split(), map(str.strip, text.split("\t")), strict=False))
            if "timestamp" in play and play["rating"] in _SKIPPED:
                play = {name: "" if cell == _NO_TAG else cell for name, cell in play.items()}
                play["skipped"] = _SKIPPED[play["rating"]]
                if play["timestamp"] == "0":  # the player has no clock
                    del play["timestamp"]
                elif is_local and re.fullmatch("[0-9]{1,10}", play["timestamp"]):
                    play["timestamp"] = str(_EPOCH + timedelta(seconds=int(play["timestamp"])))
                yield line, play
            elif (head := text.strip().upper()).startswith("#TZ/"):
                is_local = head != "#TZ/UTC"
            elif head and not head.startswith(_HEADERS):
                log.bad_row(f"{quoted(text.strip())} is not a play, rated L or S", line)
