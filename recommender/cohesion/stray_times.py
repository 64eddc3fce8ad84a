"""Times that a wrong clock or a placeholder date must have given."""

import numpy as np
from numpy.typing import NDArray

_YEAR = np.timedelta64(365, "D")
_OUTERMOST_SHARE = 0.05


def is_stray(times: NDArray[np.datetime64], now: np.datetime64) -> NDArray[np.bool_]:
    """The times after `now`, and those far from the rest. An unknown time is not stray.

    With the middle 90% of the past times between a and b, far is more than max(b - a, a year)
    before a or after b.
    """
    past = times[times <= now]
    if not len(past):
        return times > now
    # Both ends are rounded inwards, so that even among a few times neither is the outermost.
    outer = int(np.ceil(_OUTERMOST_SHARE * (len(past) - 1)))
    ranks = sorted([outer, len(past) - 1 - outer])
    past.partition(ranks)
    first, last = past[ranks]
    margin = max(last - first, _YEAR)
    return np.asarray((times < first - margin) | (times > min(last + margin, now)))
