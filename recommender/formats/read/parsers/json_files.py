"""JSON Lines and JSON documents. Numbers stay as written, and nested fields get dotted names."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, numbered_lines, whole_text
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.json_records import TOO_DEEP, RecordFinder, is_feature
from recommender.formats.read.parsers.places import feature_fields, keyed_places
from recommender.formats.read.parsers.records import Cell, Placed, gather
from recommender.formats.read.rows import Rows

# The key 1e5 is not 100000.0. NaN is a missing value.
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False
)
_OBJECT_PER_LINE = re.compile(r"\s*+\{[^\n]*\}[ \t]*+\n\s*+\{")
_FLAT = {str, type(None)}


def _read(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    pieces = decode(source, options.encoding, log)
    first = next(pieces)
    pieces = chain([first], pieces)
    finder = RecordFinder(kind, options, source.path.with_suffix("").as_posix(), log)
    is_named_lines = source.suffix in (".jsonl", ".ndjson") and not first.lstrip().startswith("[")
    if is_named_lines or _OBJECT_PER_LINE.match(first):
        values = finder.among(_line_values(pieces, log))
    else:
        values = finder.in_document(parse_document(pieces, log))
    nested: set[str] = set()
    values = iter(values)
    head = list(islice(values, 1))
    values = chain(head, values)
    records: Iterable[Placed]
    if kind == "items" and head and is_feature(head[0][1]):
        log.note("Read as GeoJSON.")
        by_path = any("properties." in choice for choice in options.choices(kind).values())
        places = ((number, feature_fields(each, by_path, log)) for number, each in values)
        records = keyed_places(flat_records(places, set(), False, log), source, options)
    else:
        records = flat_records(values, nested, kind == "items", log)
    for rows in gather(records, log):
        rows.nested = nested
        yield rows


def read_json(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    try:
        yield from _read(source, kind, options, log)
    except RecursionError:
        raise log.error(f"{TOO_DEEP}.") from None


def parse_document(pieces: Iterable[str], log: FileLog) -> Any:
    text = whole_text(pieces, limits.DOCUMENT_CHARACTERS, log)
    try:
        return _DECODER.decode("[]" if text.isspace() else text or "[]")
    except json.JSONDecodeError as error:
        reason = f"it is not JSON ({error.msg}: column {error.colno})."
        raise log.error(reason, error.lineno) from None
    except RecursionError:
        raise log.error(f"{TOO_DEEP}.") from None


def _line_values(pieces: Iterable[str], log: FileLog) -> Iterable[tuple[int, Any]]:
    for number, line in numbered_lines(pieces, log):
        try:
            yield number, _DECODER.decode(line.lstrip("\ufeff"))
        except json.JSONDecodeError as error:
            log.bad_row(f"it is not JSON ({error.msg}: column {error.colno})", number)
        except RecursionError:
            log.bad_row(TOO_DEEP, number)


def flat_records(
    values: Iterable[tuple[int, Any]], nested: set[str], keeps_objects: bool, log: FileLog
) -> Iterator[Placed]:
    """Adds dotted names to `nested`. With `keeps_objects`, an object is also a cell, as JSON."""
    for place, value in values:
        if not isinstance(value, dict):
            summary = "a list" if isinstance(value, list) else quoted(value)
            log.bad_row(f"{summary} is not an object with named fields", place)
        elif set(map(type, value.values())) <= _FLAT:
            yield place, value
        else:
            try:
                cells: dict[str, Cell] = {}
                for name, each in value.items():
                    _put(each, name, cells, 1)
            except RecursionError:
                log.bad_row(TOO_DEEP, place)
            else:
                nested.update(cells.keys() - value.keys())
                if keeps_objects:
                    objects = {n: _as_json(v) for n, v in value.items() if v and n not in cells}
                    nested.update(objects)
                    cells = {n: objects.get(n) for n in value} | cells
                yield place, cells


def _as_json(value: Any) -> Cell:
    dump = partial(json.dumps, ensure_ascii=False)
    return (
        [dump(each) for each in value if each is not None]
        if isinstance(value, list)
        else dump(value)
    )


def _put(value: Any, path: str, cells: dict[str, Cell], depth: int) -> None:
    """`artists: [{name: A}, {name: B}]` becomes `artists.name: [A, B]`."""
    if value is None or isinstance(value, str):
        cells[path] = value
    elif isinstance(value, bool):
        cells[path] = str(value).lower()
    elif depth >= limits.NESTING:
        raise RecursionError
    elif isinstance(value, dict):
        for name, each in value.items():
            _put(each, f"{path}.{name}", cells, depth + 1)
    else:
        lists: dict[str, list[str]] = {}
        for element in value:
            found: dict[str, Cell] = {}
            _put(element, path, found, depth + 1)
            for name, cell in found.items():
                lists.setdefault(name, []).extend([cell] if isinstance(cell, str) else cell or [])
        cells.update(lists)
