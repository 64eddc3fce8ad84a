"""JSON Lines, a JSON array of objects, and slices of Spotify's Million Playlist Dataset."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, numbered_lines, whole_text
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import Cell, Placed, gather
from recommender.formats.read.rows import Rows

# Numbers stay as they were written: the key 1e5 is not 100000.0. NaN is a missing value.
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False
)
_OBJECT_PER_LINE = re.compile(r"\s*+\{[^\n]*\}[ \t]*+\n\s*+\{")
_TOO_DEEP = f"it is nested more than {limits.NESTING} deep"


def read_json(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    pieces = decode(source, options.encoding, log)
    first = next(pieces)
    pieces = chain([first], pieces)
    is_named_lines = source.suffix in (".jsonl", ".ndjson") and not first.lstrip().startswith("[")
    if is_named_lines or _OBJECT_PER_LINE.match(first):
        values = _line_values(pieces, log)
    else:
        values = _document_values(whole_text(pieces, limits.DOCUMENT_CHARACTERS, log), log)
    return gather(_records(values, log), log)


def _line_values(pieces: Iterable[str], log: FileLog) -> Iterable[tuple[int, Any]]:
    for number, line in numbered_lines(pieces, log):
        try:
            yield number, _DECODER.decode(line.lstrip("\ufeff"))
        except json.JSONDecodeError as error:
            log.bad_row(f"it is not JSON ({error.msg}: column {error.colno})", number)
        except RecursionError:
            log.bad_row(_TOO_DEEP, number)


def _document_values(text: str, log: FileLog) -> Iterable[tuple[int, Any]]:
    try:
        document = _DECODER.decode("[]" if text.isspace() else text or "[]")
    except json.JSONDecodeError as error:
        reason = f"it is not JSON ({error.msg}: column {error.colno})."
        raise log.error(reason, error.lineno) from None
    except RecursionError:
        raise log.error(f"{_TOO_DEEP}.") from None
    log.unit = "record"
    if isinstance(document, dict) and isinstance(document.get("playlists"), list):
        log.unit = "playlist"
        return _playlist_tracks(document["playlists"], log)
    if isinstance(document, dict):  # a wrapper, such as {"items": [...]}, or a single record
        tables = [
            value
            for value in document.values()
            if isinstance(value, list) and value and isinstance(value[0], dict)
        ]
        if len(tables) > 1:
            raise log.error("it holds several lists of records. Save the one to read on its own.")
        document = tables[0] if tables else document
    return enumerate(document if isinstance(document, list) else [document], 1)


def _playlist_tracks(playlists: list[Any], log: FileLog) -> Iterator[tuple[int, Any]]:
    for number, playlist in enumerate(playlists, 1):
        if not isinstance(playlist, dict) or not isinstance(playlist.get("tracks"), list):
            log.bad_row('it has no list of "tracks"', number)
            continue
        session = playlist.get("pid", playlist.get("name"))
        for track in playlist["tracks"]:
            yield number, {**track, "pid": session} if isinstance(track, dict) else track


def _records(values: Iterable[tuple[int, Any]], log: FileLog) -> Iterator[Placed]:
    for place, value in values:
        if not isinstance(value, dict):
            log.bad_row(f"{_summary(value)} is not an object with named fields", place)
        elif set(map(type, value.values())) == {str}:
            yield place, value
        elif _is_too_deep(value):
            log.bad_row(_TOO_DEEP, place)
        else:
            yield place, {name: _cell(field) for name, field in value.items()}


def _summary(value: Any) -> str:
    return "a list" if isinstance(value, list) else quoted(value)


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(limits.NESTING):
        children = (each.values() if isinstance(each, dict) else each for each in level)
        level = [child for child in chain.from_iterable(children) if isinstance(child, dict | list)]
        if not level:
            return False
    return True


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return [_text(each) for each in value if each is not None]
    return None if value is None else _text(value)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
