"""Records with named fields, from JSON or a playlist, gathered into rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

import pyarrow as pa

from recommender.formats.read import limits
from recommender.formats.read.log import FileLog
from recommender.formats.read.rows import CHUNK_ROWS, Rows

Cell = str | list[str] | None
Placed = tuple[int, Mapping[str, Cell]]


def gather(records: Iterable[Placed], log: FileLog) -> Iterator[Rows]:
    """Rows with a column for every name that their records use."""
    records = iter(records)
    while chunk := list(islice(records, CHUNK_ROWS)):
        try:
            yield _rows(chunk, log)
        except UnicodeEncodeError:
            yield _rows([record for record in chunk if _is_unicode(record, log)], log)


def _rows(chunk: Sequence[Placed], log: FileLog) -> Rows:
    names = dict.fromkeys(chain.from_iterable(fields for _, fields in chunk))
    # One column past the limit is enough for Rows to refuse the table.
    columns = {
        name: _column([fields.get(name) for _, fields in chunk])
        for name in islice(names, limits.COLUMNS + 1)
    }
    return Rows(pa.table(columns), [place for place, _ in chunk], log)


def _column(cells: list[Cell]) -> pa.Array:
    try:
        return pa.array(cells, pa.string())
    except pa.ArrowTypeError:
        lists = [[cell] if isinstance(cell, str) else cell for cell in cells]
        return pa.array(lists, pa.list_(pa.string()))


def _is_unicode(record: Placed, log: FileLog) -> bool:
    place, fields = record
    try:
        for name, cell in fields.items():
            "".join([name, *(cell or "")]).encode()
    except UnicodeEncodeError:
        log.bad_row("it holds half of a surrogate pair, which is not text", place)
        return False
    return True
