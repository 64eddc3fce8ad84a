"""Parquet files. Values become text, so that a table means the same in every format."""

import json
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from recommender.formats.read.files.archives import check_unpacked_size
from recommender.formats.read.files.sources import Source, seekable
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.rows import CHUNK_ROWS, Rows

_PANDAS_INDEX = "__index_level_"


def read_parquet(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    log.unit, first = "row", 1
    with seekable(source.stream) as stream:
        try:
            file = pyarrow.parquet.ParquetFile(stream)
            for group in range(file.num_row_groups):
                check_unpacked_size(file.metadata.row_group(group).total_byte_size, source, log)
            for batch in file.iter_batches(CHUNK_ROWS):
                cells = dict(zip(batch.schema.names, batch.columns, strict=True))
                structs = [name for name, each in cells.items() if pa.types.is_struct(each.type)]
                fields = _flattened(pa.table({name: cells[name] for name in structs}))
                if kind != "items":  # there, a structure is also an attribute, as JSON
                    cells = {name: each for name, each in cells.items() if name not in structs}
                columns = {
                    name.strip(): _as_text(values)
                    for name, values in (cells | fields).items()
                    if not name.startswith(_PANDAS_INDEX)
                }
                rows = Rows(pa.table(columns), np.arange(first, first + len(batch)), log)
                rows.nested = {*structs, *fields}
                yield rows
                first += len(batch)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise log.error(f"it is not a readable Parquet file ({error}).") from None


def _flattened(table: pa.Table) -> dict[str, pa.Array]:
    """A structure's fields get dotted names, as in JSON."""
    while any(map(pa.types.is_struct, table.schema.types)):
        table = table.flatten()
    return {name: table[name].combine_chunks() for name in table.column_names}


def _as_text(values: pa.Array) -> pa.Array:
    kind = values.type
    if pa.types.is_timestamp(kind):
        values = values.cast(pa.timestamp("us", kind.tz and "UTC"), safe=False)
    elif pa.types.is_floating(kind):
        values = _floats_as_text(values)
    elif pa.types.is_duration(kind):
        values = values.cast(pa.duration("us"), safe=False).cast(pa.int64())
        values = _floats_as_text(pa.array(values.to_numpy(zero_copy_only=False) / 1e6))
    is_list = pa.types.is_list(kind) or pa.types.is_large_list(kind)
    try:
        text = values.cast(pa.list_(pa.string()) if is_list else pa.string())
        text.validate(full=True)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # structures, or bytes
        nested = (
            None if value is None else json.dumps(value, default=str)
            for value in values.to_pylist()
        )
        return pa.array(nested, pa.string())
    return text


def _floats_as_text(values: pa.Array) -> pa.Array:
    """NaN is a missing value, and an id that became a float keeps its digits: no `1e+10`."""
    numbers = values.to_numpy(zero_copy_only=False)
    whole = (np.abs(numbers) < 2**53) & (numbers == np.floor(numbers))
    integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
    return pc.if_else(whole, integers, pa.array(numbers, mask=np.isnan(numbers)).cast(pa.string()))
