"""Deterministic work units in place of seconds, so that a search takes the same course every time.

Each loop charges about one unit per nanosecond that it takes on a current core. A counter is an
array, so that another thread can lower its limit while a kernel runs.
"""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic

from recommender.jit.kernels import Longs, inlined

SPENT, LIMIT, PATHS_BUILT = 0, 1, 2
UNLIMITED = 2**62
CALL_WORK = 50_000  # What Python spends on setting up a stage.


class OutOfWorkError(Exception):
    """Unwinds a search whose counter has run out. What it has recorded so far stays true."""


def new_counter(limit: int = UNLIMITED) -> Longs:
    counter = np.zeros(16, np.int64)  # Padded, so that two meters never share a cache line.
    counter[LIMIT] = limit
    return counter


def charge(counter: Longs, work: int) -> None:
    """Count work done in Python, and stop if the counter has run out, here or in a kernel."""
    counter[SPENT] += work
    if counter[SPENT] > counter[LIMIT]:
        raise OutOfWorkError


@intrinsic
def _load_afresh(context: Any, array: Any, index: Any) -> Any:
    """`array[index]`, in a way that the optimiser may not hoist out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load_atomic(builder.gep(data, [arguments[1]]), "monotonic", 8)

    return types.int64(array, types.int64), generate


@inlined
def spend(counter: Longs, work: int) -> bool:
    """Count work done in a kernel. True if the counter has run out."""
    counter[SPENT] += work
    return bool(counter[SPENT] > _load_afresh(counter, LIMIT))  # type: ignore[call-arg]
