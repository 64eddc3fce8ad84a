"""Move whole tables between Arrow and PostgreSQL by COPY, with no Python object kept per row."""

import io
import selectors
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from psycopg.sql import SQL, Composable, Identifier
from pyarrow import csv

from recommender.store.server.database import Connection, raise_if_failed

_CHUNK_BYTES = 16 << 20
_CHUNK_ROWS = 100_000
_WITHOUT_WAITING = 1
_BINARY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_BINARY_TRAILER = b"\xff\xff"
_FLOAT8_OID = 701


def read_table(connection: Connection, query: Composable, schema: pa.Schema) -> pa.Table:
    """The rows of `query`, whose columns come in the order of `schema`."""
    parts: list[Future[pa.Table]] = []
    with ThreadPoolExecutor(1) as parser:  # or the server would wait while each chunk is parsed
        for chunk in _csv_chunks(connection, query):
            wait(parts[-1:])  # so that unparsed chunks do not pile up in memory
            parts.append(parser.submit(_parse, chunk, schema))
    return pa.concat_tables([schema.empty_table(), *(part.result() for part in parts)])


def _csv_chunks(connection: Connection, query: Composable) -> Iterator[bytearray]:
    """Rows come straight from libpq: psycopg's wrapper costs more per row than the server does."""
    link, chunk = connection.pgconn, bytearray()
    statement = SQL("copy ({}) to stdout (format csv)").format(query)
    with connection.cursor().copy(statement), selectors.DefaultSelector() as selector:
        selector.register(connection, selectors.EVENT_READ)
        while True:
            size, row = link.get_copy_data(_WITHOUT_WAITING)
            if size > 0:
                chunk += row
                if len(chunk) >= _CHUNK_BYTES:
                    yield chunk
                    chunk = bytearray()
            elif size == 0:
                selector.select(0.1)  # an endless wait would miss a signal that a thread receives
                link.consume_input()
            else:
                break
        raise_if_failed(connection)
    if chunk:
        yield chunk


def _parse(chunk: bytearray, schema: pa.Schema) -> pa.Table:
    # The blank first line stops Arrow from taking a key's leading U+FEFF for a byte-order mark.
    text = b"," * (len(schema) - 1) + b"\n" + chunk
    return csv.read_csv(
        pa.BufferReader(text),
        csv.ReadOptions(column_names=schema.names, block_size=len(text) + 1, skip_rows=1),
        csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types=schema,
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )


def write_table(connection: Connection, table: Identifier, rows: pa.Table) -> None:
    """Append `rows` to the columns of the same names."""
    columns = SQL(", ").join(map(Identifier, rows.column_names))
    statement = SQL("copy {} ({}) from stdin (format csv)").format(table, columns)
    with connection.cursor().copy(statement) as copy:
        for batch in rows.to_batches(_CHUNK_ROWS):
            text = io.BytesIO()
            csv.write_csv(batch, text, csv.WriteOptions(include_header=False))
            copy.write(text.getvalue())


def array_literals(offsets: pa.Array, elements: pa.Array) -> pa.Array:
    """Lists of text or numbers as array literals. None may hold a null, or be empty if of text."""
    quote = '"' if pa.types.is_string(elements.type) else ""
    texts = elements.cast(pa.string())
    for special in ("\\", '"') if quote else ():
        texts = pc.replace_substring(texts, special, f"\\{special}")
    joined = pc.binary_join(pa.ListArray.from_arrays(offsets, texts), f"{quote},{quote}")
    return pc.binary_join_element_wise("{" + quote, joined, quote + "}", "")


def text_arrays(lists: pa.ChunkedArray) -> pa.Array:
    """Any lists as array literals. Slower than `array_literals`, but anything may be null."""
    whole = lists.combine_chunks()
    texts = whole.flatten().cast(pa.string())
    for special in ("\\", '"'):
        texts = pc.replace_substring(texts, special, f"\\{special}")
    quoted = pc.binary_join_element_wise('"', texts, '"', "").fill_null("NULL")
    first = np.append(0, np.cumsum(np.array(pc.list_value_length(whole).fill_null(0))))
    joined = pc.binary_join(pa.ListArray.from_arrays(first.astype(np.int32), quoted), ",")
    return pc.if_else(whole.is_valid(), pc.binary_join_element_wise("{", joined, "}", ""), None)


def fill_new_table(
    connection: Connection, table: Identifier, columns: Mapping[str, NDArray[Any]]
) -> None:
    """Fill a table made in this transaction with numbers whose types match its columns'.

    A matrix of floats fills a column of arrays, row by row. The rows are written frozen, so
    index-only scans work at once and no vacuum is ever due.
    """
    names = SQL(", ").join(map(Identifier, columns))
    statement = SQL("copy {} ({}) from stdin (format binary, freeze)").format(table, names)
    row_count = len(next(iter(columns.values())))
    with connection.cursor().copy(statement) as copy:
        copy.write(_BINARY_HEADER)
        for start in range(0, row_count, _CHUNK_ROWS):
            copy.write(
                _binary_rows([each[start : start + _CHUNK_ROWS] for each in columns.values()])
            )
        copy.write(_BINARY_TRAILER)


def _binary_rows(columns: list[NDArray[Any]]) -> bytes:
    """In COPY's binary format: each row is its number of fields, then each one's size and value."""
    parts: list[Any] = [np.int16(len(columns))]
    for values in columns:
        if values.ndim == 1:
            parts += [np.int32(values.itemsize), values]
            continue
        # An array's header: dimensions, whether it has nulls, type, length and first index.
        array = [*map(np.int32, (1, 0, _FLOAT8_OID, values.shape[1], 1))]
        for elements in values.T:
            array += [np.int32(values.itemsize), elements]
        parts += [np.int32(sum(part.itemsize for part in array)), *array]
    records = np.empty(len(columns[0]), [("", part.dtype.newbyteorder(">")) for part in parts])
    for name, part in zip(records.dtype.names or (), parts, strict=True):
        records[name] = part
    return records.tobytes()
