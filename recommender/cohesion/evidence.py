"""All that a measure may read of the plays.

Users, times and the clock reach a measure only as the arrays here, so a hash of these arrays
tells whether a stored graph is still right.
"""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.cohesion.stray_times import is_stray
from recommender.errors import InputError

_MOST_HALVINGS = 100  # a weight of 0 would drop a pair from sparse products, but not from counts


@dataclass(frozen=True, eq=False)
class Evidence:
    """`weights` and `owners` have one entry per session, or are None if the settings need none.

    A weight is how much the session counts. An owner is the number of the session's user, from 1
    and ascending. A session with no user counts as a user of its own.
    """

    sessions: Sessions
    weights: NDArray[np.float64] | None = None
    owners: NDArray[np.int32] | None = None

    @classmethod
    def of(
        cls, sessions: Sessions, settings: CohesionSettings, now: np.datetime64 | None = None
    ) -> Self:
        if settings.half_life and sessions.times is None:
            raise InputError("cohesion.half_life needs plays with times, and these have none.")
        if settings.min_users > 1 and sessions.users is None:
            raise InputError("cohesion.min_users needs plays with users, and these have none.")
        sessions = sessions.select(~oversized(sessions, settings))
        weights = owners = None
        if settings.half_life:
            weights = _freshness(sessions, settings.half_life, now or np.datetime64("now"))
        if sessions.users is not None and (settings.min_users > 1 or settings.measure == "slim"):
            owners = (sessions.user_numbers + 1).astype(np.int32)
        # Users and times must not reach a measure. A needless copy would lose the cached arrays.
        if sessions.users is not None or sessions.times is not None:
            sessions = replace(sessions, users=None, times=None)
        return cls(sessions, weights, owners)

    @property
    def arrays(self) -> list[NDArray[Any]]:
        arrays = (self.sessions.items, self.sessions.offsets, self.weights, self.owners)
        return [array for array in arrays if array is not None]

    @property
    def popularity(self) -> NDArray[np.float64]:
        """For each item, the weight of the sessions that have it."""
        if self.weights is None:
            return self.sessions.popularity.astype(np.float64)
        return np.asarray(self.weights @ self.sessions.membership, np.float64)


def oversized(sessions: Sessions, settings: CohesionSettings) -> NDArray[np.bool_]:
    """The sessions that are skipped: pairs grow with the square of a session's size."""
    return sessions.sizes > settings.max_session_size


def _freshness(sessions: Sessions, half_life: timedelta, now: np.datetime64) -> NDArray[np.float64]:
    """Each session's mean of 2^(-age / half_life) over its plays. A play with no time has age 0.

    Age counts back from the newest play, not from the clock: otherwise a pause in the data would
    make every count small beside `shrink`. A stray time is never taken for the newest, and a play
    after the newest has age 0.
    """
    assert sessions.times is not None
    trusted = sessions.times[~np.isnat(sessions.times) & ~is_stray(sessions.times, now)]
    ages = (trusted.max() if len(trusted) else now) - sessions.times
    halvings = np.nan_to_num(ages / np.timedelta64(half_life)).clip(0, _MOST_HALVINGS)
    totals = np.bincount(sessions.session_of_play, 0.5**halvings, minlength=len(sessions))
    return np.asarray(totals / np.maximum(sessions.sizes, 1), np.float64)
