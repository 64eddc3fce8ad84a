"""A playlist file, to be written again with its tracks in another order and all else as it was."""

import csv
import io
import json
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from defusedxml import minidom

from recommender.errors import InputError
from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, whole_text
from recommender.formats.read.files.sources import (
    PACKED_SUFFIXES,
    STANDARD_INPUT,
    Source,
    open_sources,
)
from recommender.formats.read.item_keys import ItemKeys
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import NO_COLUMN, ReadOptions
from recommender.formats.read.parsers.registry import choose_format
from recommender.formats.read.parsers.splitting import split
from recommender.formats.read.parsers.xspf import xml_text
from recommender.formats.read.reading import Reading, usual_names
from recommender.formats.read.roles.session_columns import choose_session_columns
from recommender.formats.read.sessions import read_sessions

_M3U_HEADING = re.compile(r"(?:[ \t]*(?:#EXTM3U|#PLAYLIST|#EXTENC|#(?!EXT))[^\n]*\n|\s*\n)*", re.I)
_M3U_ENCODING = re.compile(r"^#EXTENC:.*", re.I | re.M)
_PLS_SETTING = re.compile(r"\s*([a-z]+)([0-9]{1,9})(\s*=.*)", re.I)
_JSON_VALUE = re.compile(r"[^\s,:\ufeff]")
_DECODER = json.JSONDecoder(strict=False, parse_int=str)


@dataclass(frozen=True, eq=False)
class _Document:
    """A playlist's text, and where its tracks are.

    lines: the line on which each track is.
    position: the column that numbers the tracks, if any.
    numbers: its values in playing order. They stay where they are, and the tracks move.
    """

    text: str
    lines: list[int]
    columns: list[str]
    delimiter: str | None
    position: str | None
    numbers: list[str]


@dataclass(frozen=True, eq=False)
class PlaylistFile:
    """`keys` and `titles` are in playing order. `records` has each one's place in the file."""

    keys: list[str]
    titles: list[str]
    records: list[int]
    _rewrite: Callable[[Sequence[int]], str]

    def reordered(self, places: Sequence[int]) -> str:
        return self._rewrite([self.records[place] for place in places])


def read_playlist_file(
    path: Path, options: ReadOptions, keys: ItemKeys
) -> tuple[PlaylistFile, Reading]:
    log = FileLog(str(path))
    if str(path) == STANDARD_INPUT or (path.exists() and not path.is_file()):
        raise log.error("a playlist to put in order must be a plain file.")
    options = replace(options, keep_skips=True, event=NO_COLUMN, keep_events=None)
    reading, plays, titles = _read(path, options, keys)
    if (count := len(plays.group_by(["user", "session"]).aggregate([]))) > 1:
        raise log.error(f"it holds {count:,} playlists, and `order` takes one.")
    order = _playing_order(plays)
    with closing(open_sources(path, lambda _names, _log: [], log)) as sources:
        name, document = _document(next(sources), order, options, replace(log, skip_bad_rows=True))
    if reading.skipped.count or len(document.lines) != len(plays):
        raise log.error("some of its rows are no tracks, and would be lost.")

    def rewrite(records: Sequence[int]) -> str:
        """Only a text that reads back as the tracks in their new order is given out."""
        with tempfile.TemporaryDirectory() as folder, suppress(_LayoutError):
            copy = Path(folder, path.name)
            for text in _REWRITERS[name](document, records):
                copy.write_text(text, "utf-8")
                with suppress(InputError):
                    again = _read(copy, replace(options, encoding=None), keys)[1]
                    played = again["item"].take(_playing_order(again))
                    if played.to_pylist() == plays["item"].take(list(records)).to_pylist():
                        return text
        raise log.error("its tracks are not one plain list, so they cannot be moved.")

    played = plays["item"].take(order).to_pylist()
    return PlaylistFile(played, [titles.get(key) or key for key in played], order, rewrite), reading


def _read(
    path: Path, options: ReadOptions, keys: ItemKeys
) -> tuple[Reading, pa.Table, dict[str, str]]:
    reading = read_sessions(path, options)
    reading.keys = keys
    batches = list(reading)
    described = (row for batch in batches if batch.items for row in batch.items.to_pylist())
    titles = {row["item"]: row["title"] for row in described}
    return reading, pa.concat_tables(batch.rows for batch in batches), titles


def _playing_order(plays: pa.Table) -> list[int]:
    return list(pc.sort_indices(plays, [("position", "ascending")]).to_pylist())


class _LayoutError(Exception):
    pass


def _document(
    source: Source, order: list[int], options: ReadOptions, log: FileLog
) -> tuple[str, _Document]:
    kind = choose_format(source, "sessions", log)
    if kind.name not in _REWRITERS or source.suffix in PACKED_SUFFIXES:
        raise log.error(
            f"`order` writes {', '.join(_REWRITERS)}. Save it as one of those, unpacked."
        )
    if kind.name == "XSPF":
        text = xml_text(source, options, log)
    else:
        encoding = None if source.suffix == ".m3u8" else options.encoding
        text = whole_text(decode(source, encoding, log), limits.DOCUMENT_CHARACTERS, log)
    source.stream.seek(0)
    chunks = list(filter(len, kind.read(source, "sessions", options, log)))
    first = chunks[0]
    service, with_usual_names = usual_names(first, "sessions", options)
    columns = choose_session_columns(
        with_usual_names(first), options, service.key if service else ()
    )
    position = next(iter(columns["position"]), None)
    lines = [line for rows in chunks for line in rows.lines.tolist()]
    numbers = []
    if position:
        numbers = pa.chunked_array([rows.text(position) for rows in chunks]).take(order).to_pylist()
    return kind.name, _Document(text, lines, first.names, first.delimiter, position, numbers)


def _pieces(text: str, firsts: Sequence[int]) -> tuple[str, list[str]]:
    """What is before the first of these lines, from 1, and the text from each to the next."""
    lines = text.removesuffix("\n").split("\n")
    if any(later <= earlier for earlier, later in pairwise(firsts)):
        raise _LayoutError
    ends = pairwise([1, *firsts, len(lines) + 1])
    head, *pieces = ("".join(f"{line}\n" for line in lines[a - 1 : b - 1]) for a, b in ends)
    return head, pieces


def _m3u(document: _Document, records: Sequence[int]) -> Iterator[str]:
    """A track is its location and the directives above it."""
    heading = _M3U_HEADING.match(document.text)
    first = 1 + (heading[0].count("\n") if heading else 0)
    text = _M3U_ENCODING.sub("#EXTENC:UTF-8", document.text)
    head, (*tracks, tail) = _pieces(text + "\n\n", [first, *(n + 1 for n in document.lines)])
    yield (head + "".join(tracks[record] for record in records) + tail).rstrip("\n") + "\n"


def _delimited(document: _Document, records: Sequence[int]) -> Iterator[str]:
    head, pieces = _pieces(document.text, document.lines)
    moved = [pieces[record].rstrip("\n") + "\n" for record in records]
    delimiter = document.delimiter
    if document.position is None:
        yield head + "".join(moved)
        return
    if delimiter is None or len(delimiter) > 1:
        raise _LayoutError
    text, names = io.StringIO(), document.columns
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    for piece, number in zip(moved, document.numbers, strict=True):
        (_, fields), *_ = split(piece, 1, delimiter, comments=False, width=len(names)).records
        fields[names.index(document.position)] = number
        writer.writerow(fields)
    yield head + text.getvalue()


def _pls(document: _Document, records: Sequence[int]) -> Iterator[str]:
    lines = [(line, _PLS_SETTING.fullmatch(line)) for line in document.text.split("\n")]
    old = sorted(int(found[2]) for _, found in lines if found and found[1].lower() == "file")
    if len(set(old)) != len(records):
        raise _LayoutError
    new = {old[record]: number for number, record in enumerate(records, start=1)}
    settings = [(new[int(found[2])], found) for _, found in lines if found and int(found[2]) in new]
    tracks = [f"{found[1]}{n}{found[3]}" for n, found in sorted(settings, key=lambda each: each[0])]
    first = next(place for place, (_, found) in enumerate(lines) if found)
    others = [line for line, found in lines if not found and line.strip()]
    before = sum(bool(line.strip()) for line, _ in lines[:first])
    yield "\n".join([*others[:before], *tracks, *others[before:], ""])


def _xspf(document: _Document, records: Sequence[int]) -> Iterator[str]:
    page: Any = minidom.parseString(document.text.lstrip())
    tracks = [
        track
        for track in page.getElementsByTagNameNS("*", "track")
        if track.parentNode.localName == "trackList"
        and track.parentNode.parentNode is page.documentElement
    ]
    for track, copy in zip(
        tracks, [tracks[record].cloneNode(True) for record in records], strict=True
    ):
        track.parentNode.replaceChild(copy, track)
    yield str(page.toxml("UTF-8").decode()) + "\n"


def _json(document: _Document, records: Sequence[int]) -> Iterator[str]:
    """A text for each list that is as long as the playlist, the outermost first."""
    text = document.text
    level = [_parts(text, 0)]  # JSON Lines are a list too
    while level:
        for parts in level:
            if len(parts) == len(records):
                tracks = [text[parts[record]] for record in records]
                for place, number in enumerate(document.numbers):
                    tracks[place] = _renumbered(tracks[place], document.position, number)
                yield _spliced(text, parts, tracks)
        inner = (part.start for parts in level for part in parts if text[part.start] in "[{")
        level = [_parts(text, start + 1) for start in inner]


def _parts(text: str, start: int) -> list[slice]:
    """Where the JSON values are, from `start` to the end of their container. Keys count too."""
    parts = []
    while (found := _JSON_VALUE.search(text, start)) and found[0] not in "]}":
        start = _DECODER.raw_decode(text, found.start())[1]
        parts.append(slice(found.start(), start))
    return parts


def _renumbered(track: str, field: str | None, number: str) -> str:
    parts = _parts(track, 1) if track.startswith("{") else []
    for key, value in zip(parts[::2], parts[1::2], strict=True):
        if _DECODER.decode(track[key]) == field:
            return _spliced(
                track, [value], [json.dumps(number) if track[value.start] == '"' else number]
            )
    return track


def _spliced(text: str, parts: list[slice], new: list[str]) -> str:
    ends = [0, *(end for part in parts for end in (part.start, part.stop)), len(text)]
    between = (text[first:stop] for first, stop in zip(ends[::2], ends[1::2], strict=True))
    return "".join(kept + piece for kept, piece in zip(between, [*new, ""], strict=True))


_REWRITERS: dict[str, Callable[[_Document, Sequence[int]], Iterator[str]]] = {
    "M3U": _m3u,
    "PLS": _pls,
    "XSPF": _xspf,
    "JSPF": _json,
    "JSON": _json,
    "CSV": _delimited,
}
