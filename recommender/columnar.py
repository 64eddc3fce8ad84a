"""Python functions on Arrow arrays, with Python objects for only a slice at a time."""

from collections.abc import Callable, Iterator
from typing import Any

import pyarrow as pa

SLICE_ROWS = 20_000


def slices(values: pa.Array) -> Iterator[list[Any]]:
    for start in range(0, len(values), SLICE_ROWS):
        yield values[start : start + SLICE_ROWS].to_pylist()


def map_distinct(values: pa.Array, function: Callable[[str], Any], to: pa.DataType) -> pa.Array:
    """`function` of each value, called once for each distinct one. Nulls stay null."""
    encoded = values.dictionary_encode()
    parts = [pa.array(list(map(function, part)), to) for part in slices(encoded.dictionary)]
    return pa.chunked_array(parts, to).combine_chunks().take(encoded.indices)
