"""A playlist file, to be written again with its tracks in another order and all else as it was."""

import csv
import io
import json
import re
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from defusedxml import minidom

from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, whole_text
from recommender.formats.read.files.sources import (
    PACKED_SUFFIXES,
    STANDARD_INPUT,
    Source,
    open_sources,
)
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.parsers.registry import choose_format
from recommender.formats.read.parsers.splitting import split
from recommender.formats.read.parsers.xspf import xml_text
from recommender.formats.read.reading import Reading
from recommender.formats.read.roles.session_columns import choose_session_columns
from recommender.formats.read.rows import Rows

_M3U_HEADING = re.compile(r"(?:[ \t]*(?:#EXTM3U|#PLAYLIST|#EXTENC|#(?!EXT))[^\n]*\n|\s*\n)*", re.I)
_PLS_SETTING = re.compile(r"\s*(file|title|length)(\d+)(\s*=.*)", re.I)


@dataclass(frozen=True, eq=False)
class _Document:
    """`position` is the column that numbers the tracks, if any."""

    text: str
    rows: Rows
    position: str | None

    def numbers(self) -> list[str]:
        """The file's own positions, ascending: they stay where they are, and the tracks move."""
        if self.position is None:
            return []
        return sorted(
            self.rows.text(self.position).to_pylist(), key=lambda text: float(text.replace(",", ""))
        )


@dataclass(frozen=True, eq=False)
class PlaylistFile:
    """`keys` and `titles` are in playing order. `records` has each one's place in the file."""

    keys: list[str]
    titles: list[str]
    records: list[int]
    _rewrite: Callable[[Sequence[int]], str]

    def reordered(self, places: Sequence[int]) -> str:
        return self._rewrite([self.records[place] for place in places])


def read_playlist_file(reading: Reading, path: Path, options: ReadOptions) -> PlaylistFile:
    """`reading` is that of `path`, and has not begun."""
    log = FileLog(str(path))
    if str(path) == STANDARD_INPUT or (path.exists() and not path.is_file()):
        raise log.error("a playlist to put in order must be a plain file.")
    batches = list(reading)
    plays = pa.concat_tables(batch.rows for batch in batches)
    if (count := len(plays.group_by(["user", "session"]).aggregate([]))) > 1:
        raise log.error(f"it holds {count:,} playlists, and `order` takes one.")
    with closing(open_sources(path, lambda _names, _log: [], log)) as sources:
        name, document = _document(next(sources), options, log)
    if len(document.rows) != len(plays):
        raise log.error("some of its rows are no tracks, and would be lost.")

    def rewrite(records: Sequence[int]) -> str:
        try:
            return _REWRITERS[name](document, records)
        except _LayoutError:
            raise log.error("its tracks are not one plain list, so they cannot be moved.") from None

    rewrite(range(len(plays)))  # so that a refusal comes before the search
    order = np.asarray(pc.sort_indices(plays, [("position", "ascending")])).tolist()
    keys = plays["item"].take(order).to_pylist()
    described = [row for batch in batches if batch.items for row in batch.items.to_pylist()]
    titles = {row["item"]: row["title"] for row in described}
    return PlaylistFile(keys, [titles.get(key) or key for key in keys], order, rewrite)


class _LayoutError(Exception):
    pass


def _document(source: Source, options: ReadOptions, log: FileLog) -> tuple[str, _Document]:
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
    rows = next(filter(len, kind.read(source, "sessions", options, log)))
    is_flat = not kind.is_playlist and not rows.nested
    positions = choose_session_columns(rows, options)["position"] if is_flat else ()
    return kind.name, _Document(text, rows, next(iter(positions), None))


def _pieces(text: str, firsts: Sequence[int]) -> tuple[str, list[str]]:
    """What is before the first of these lines, from 1, and the text from each to the next."""
    lines = text.removesuffix("\n").split("\n")
    if any(later <= earlier for earlier, later in pairwise(firsts)):
        raise _LayoutError
    ends = pairwise([1, *firsts, len(lines) + 1])
    head, *pieces = ("".join(f"{line}\n" for line in lines[a - 1 : b - 1]) for a, b in ends)
    return head, pieces


def _m3u(document: _Document, records: Sequence[int]) -> str:
    """A track is its location and the directives above it."""
    heading = _M3U_HEADING.match(document.text)
    first = 1 + (heading[0].count("\n") if heading else 0)
    head, (*tracks, tail) = _pieces(document.text + "\n\n", [first, *(document.rows.lines + 1)])
    return (
        head
        + "".join(tracks[record] for record in records)
        + tail.rstrip("\n")
        + "\n" * bool(tail.strip())
    )


def _delimited(document: _Document, records: Sequence[int]) -> str:
    head, pieces = _pieces(document.text, document.rows.lines.tolist())
    moved, delimiter = (
        [pieces[record].rstrip("\n") + "\n" for record in records],
        document.rows.delimiter,
    )
    if document.position is None:
        return head + "".join(moved)
    if delimiter is None or len(delimiter) > 1:
        raise _LayoutError
    text, names = io.StringIO(), document.rows.names
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    for piece, number in zip(moved, document.numbers(), strict=True):
        (_, fields), *_ = split(piece, 1, delimiter, comments=False, width=len(names)).records
        fields[names.index(document.position)] = number
        writer.writerow(fields)
    return head + text.getvalue()


def _pls(document: _Document, records: Sequence[int]) -> str:
    lines = [(line, _PLS_SETTING.fullmatch(line)) for line in document.text.splitlines()]
    old = sorted(int(found[2]) for _, found in lines if found and found[1].lower() == "file")
    if len(set(old)) != len(records):
        raise _LayoutError
    new = {old[record]: number for number, record in enumerate(records, start=1)}
    settings = [(new[int(found[2])], found) for _, found in lines if found and int(found[2]) in new]
    tracks = [f"{found[1]}{n}{found[3]}" for n, found in sorted(settings, key=lambda each: each[0])]
    first = next(place for place, (_, found) in enumerate(lines) if found)
    others = [line for line, found in lines if not found and line.strip()]
    before = sum(bool(line.strip()) for line, _ in lines[:first])
    return "\n".join([*others[:before], *tracks, *others[before:], ""])


def _xspf(document: _Document, records: Sequence[int]) -> str:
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
    return str(page.toxml("UTF-8").decode()) + "\n"


def _json(document: _Document, records: Sequence[int]) -> str:
    try:
        whole, is_lines = json.loads(document.text), False
    except ValueError:
        whole, is_lines = (
            [json.loads(line) for line in document.text.split("\n") if line.strip()],
            True,
        )
    if len(records) > 1:
        tracks = _only_list(whole, len(records))
        tracks[:] = [tracks[record] for record in records]
        for track, number in zip(tracks, document.numbers(), strict=False):
            was_text = isinstance(track[document.position], str)
            track[document.position] = number if was_text else json.loads(number)
    if is_lines:
        return "".join(json.dumps(track, ensure_ascii=False) + "\n" for track in whole)
    return json.dumps(whole, ensure_ascii=False, indent=2) + "\n"


def _only_list(value: Any, size: int) -> list[Any]:
    """The outermost list of this size; where there are several, the one of objects."""
    level = [value]
    while level:
        found = [each for each in level if isinstance(each, list) and len(each) == size]
        found = [each for each in found if isinstance(each[0], dict)] or found
        if len(found) == 1:
            return found[0]
        if found:
            break
        nested = (each.values() if isinstance(each, dict) else each for each in level)
        level = [part for parts in nested for part in parts if isinstance(part, dict | list)]
    raise _LayoutError


_REWRITERS: dict[str, Callable[[_Document, Sequence[int]], str]] = {
    "M3U": _m3u,
    "PLS": _pls,
    "XSPF": _xspf,
    "JSPF": _json,
    "JSON": _json,
    "CSV": _delimited,
}
