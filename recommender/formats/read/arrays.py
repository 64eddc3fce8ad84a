"""Small steps on Arrow arrays that the readers share."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.columnar import map_distinct

Mask = NDArray[np.bool_]


def to_mask(flags: pa.Array) -> Mask:
    """A boolean array as NumPy, with nulls false."""
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))


def matches(values: pa.Array, pattern: str) -> Mask:
    """Which values match the RE2 pattern from end to end."""
    return to_mask(pc.match_substring_regex(values, f"^(?:{pattern})$"))


def share_matching(values: pa.Array, pattern: str) -> float:
    """The share of the non-null values that match; 0 if there are none."""
    return float(matches(values, pattern).sum() / max(len(values) - values.null_count, 1))


def null_where(values: pa.Array, mask: Mask) -> pa.Array:
    return pc.if_else(mask, None, values) if mask.any() else values


def bytes_of(values: pa.Array) -> NDArray[np.uint8]:
    """The bytes behind a string array: a quick way to see that no value needs a slow step."""
    return np.frombuffer(values.buffers()[2] or b"", np.uint8)


def map_where(values: pa.Array, mask: Mask, function: Callable[[str], str]) -> pa.Array:
    """The strings, with `function` applied to the few that `mask` picks."""
    if not mask.any():
        return values
    return pc.if_else(mask, map_distinct(null_where(values, ~mask), function, pa.string()), values)


def repeats(keys: pa.Array) -> Mask:
    """Which rows have the key of an earlier one."""
    return np.asarray(_first_occurrences(keys) != np.arange(len(keys)))


def changes(values: pa.Array, keys: pa.Array) -> Mask:
    """Which rows have another value than the first row of their key."""
    return to_mask(pc.not_equal(values, values.take(_first_occurrences(keys))))


def stays_with(values: pa.Array, keys: pa.Array) -> bool:
    """Whether some keys come again, and each with the value that it had."""
    return bool(repeats(keys).any() and not changes(values, keys).any())


def _first_occurrences(values: pa.Array) -> NDArray[np.intp]:
    codes = values.dictionary_encode(null_encoding="encode").indices.to_numpy()
    # Codes are given in order of appearance, so each new one raises the running maximum.
    return np.asarray(np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))[codes])
