"""Work, counted in ticks instead of seconds, so that a search takes the same course every time.

Each loop charges about a tick per nanosecond that it takes on a current core. A meter is an
array, so that another thread can lower its limit while a kernel runs.
"""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic

from recommender.jit.kernels import Longs, inlined

SPENT, LIMIT, PATHS_BUILT = 0, 1, 2
UNLIMITED = 2**62
CALL_TICKS = 50_000  # What Python spends on setting up a stage.


class OutOfWorkError(Exception):
    """Unwinds a search whose meter has run out. What it has recorded so far stays true."""


def new_meter(limit: int = UNLIMITED) -> Longs:
    meter = np.zeros(16, np.int64)  # Padded, so that two meters never share a cache line.
    meter[LIMIT] = limit
    return meter


def charge(meter: Longs, ticks: int) -> None:
    """Count work done in Python, and stop if the meter has run out, here or in a kernel."""
    meter[SPENT] += ticks
    if meter[SPENT] > meter[LIMIT]:
        raise OutOfWorkError


@intrinsic
def _load_afresh(context: Any, array: Any, index: Any) -> Any:
    """`array[index]`, in a way that the optimiser may not hoist out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load_atomic(builder.gep(data, [arguments[1]]), "monotonic", 8)

    return types.int64(array, types.int64), generate


@inlined
def spend(meter: Longs, ticks: int) -> bool:
    """Count work done in a kernel. True if the meter has run out."""
    meter[SPENT] += ticks
    return bool(meter[SPENT] > _load_afresh(meter, LIMIT))  # type: ignore[call-arg]
