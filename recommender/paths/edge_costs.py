"""The further columns of edges that `rules.edge_costs` names: finding them, and reading them."""

import math
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.errors import InputError, did_you_mean


def cost_columns(wanted: Iterable[str], columns: Sequence[str], place: str) -> dict[str, str]:
    """The column that each name means. As with attributes, case matters only to break a tie."""
    without_case = {column.casefold(): column for column in columns}
    found = {}
    for name in sorted(wanted):
        if name.casefold() not in without_case:
            hint = did_you_mean(name, columns) or f" It has {', '.join(columns)}."
            raise InputError(f"rules.edge_costs: {place} has no column {name!r}.{hint}")
        found[name] = name if name in columns else without_case[name.casefold()]
    return found


def cost_numbers(column: Any) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The column as floats, and which of them are no valid cost.

    Durations are in seconds, and a missing value is NaN.
    """
    try:
        if not isinstance(column, pa.Array | pa.ChunkedArray):
            column = pa.array(column, from_pandas=True)
        if pa.types.is_duration(column.type):
            column = pc.divide(column, pa.scalar(timedelta(seconds=1), column.type))
        numbers = np.array(column.cast(pa.float64(), safe=False))
    except (pa.ArrowException, OverflowError):
        numbers = np.fromiter(map(_number, column), np.float64, len(column))
    # One spelling of NaN and of zero, so that equal columns have equal fingerprints.
    numbers = np.where(np.isnan(numbers), np.nan, numbers + 0.0)
    return numbers, (numbers < 0) | np.isinf(numbers)


def _number(value: Any) -> float:
    """Infinite, and so no valid cost, if the value is there but is no number."""
    value = value.as_py() if isinstance(value, pa.Scalar) else value
    if value is None or (isinstance(value, str) and not value.strip()):
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.inf
