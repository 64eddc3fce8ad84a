"""Sorting by several keys."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


def sorted_order(*keys: NDArray[Any]) -> NDArray[np.int64]:
    """Ascending, first key first. Far faster than NumPy's lexsort, which sorts all by every key."""
    table = pa.table({str(place): key for place, key in enumerate(keys)})
    order = pc.sort_indices(table, [(name, "ascending") for name in table.column_names])
    return np.asarray(order).view(np.int64)
