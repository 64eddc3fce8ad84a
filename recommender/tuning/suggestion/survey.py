"""The facts about some plays that decide which settings suit them."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.stray_times import is_stray
from recommender.lists.audiences.user import with_users
from recommender.lists.inputs import History
from recommender.tuning.evaluation.metrics import sessions_in_order


@dataclass(frozen=True, eq=False)
class Survey:
    """The catalogue numbers items as the history does. `is_ordered`: plays have a place or time.

    `is_curated`: a query of the user's says which items there are.
    """

    history: History
    catalogue: Catalogue
    is_ordered: bool
    is_curated: bool = False
    has_library: bool = False

    @property
    def sessions(self) -> Sessions:
        return self.history.sessions

    @property
    def user_count(self) -> int:
        return len(self.history.user_keys)

    @cached_property
    def has_playing_order(self) -> bool:
        return self.is_ordered and self.history.has_playing_order

    @cached_property
    def order_agreement(self) -> float:
        """The chance that two sessions which play a pair close together do so in the same order.

        From 0.5, where order is random, to 1. With f and b sessions for the two orders of a pair
        and n = f + b, it is the mean of (f(f - 1) + b(b - 1)) / (n(n - 1)), weighted by n.
        """
        forwards = sessions_in_order(self.sessions).astype(np.float64)
        both = forwards + forwards.T
        both.data = np.where(both.data > 1, both.data, 0)
        if not (total := both.sum() / 2):
            return 1.0
        both.eliminate_zeros()
        both.data = 1 / (both.data - 1)
        agreeing = forwards.multiply(forwards) - forwards
        return max(0.5, float(agreeing.multiply(both).sum() / total))

    @property
    def usual_session_size(self) -> int:
        """The median, over plays, of the size of the play's session."""
        return int(np.median(self.sessions.sizes.repeat(self.sessions.sizes)))

    @property
    def usual_popularity(self) -> int:
        """The median, over plays, of the number of sessions that have the play's item."""
        return int(np.median(self.sessions.popularity[self.sessions.items]))

    @property
    def span(self) -> timedelta:
        """Of the plays' times, less the outermost hundredth at each end.

        A stray time counts as the nearest one that is not.
        """
        trusted = self._times[~self._is_stray]
        if not len(trusted):
            return timedelta()
        times = self._times.clip(trusted.min(), trusted.max())
        seconds = times.astype("datetime64[s]").view(np.int64)
        return timedelta(seconds=float(np.ptp(np.quantile(seconds, [0.01, 0.99]))))

    @property
    def stray_times(self) -> NDArray[np.datetime64]:
        return self._times[self._is_stray]

    @property
    def items_per_user(self) -> float:
        return self._plays_by_user.nnz / max(self.user_count, 1)

    @property
    def repeat_share(self) -> float:
        """The share of users' plays that are of an item which they had played before."""
        return float(1 - self._plays_by_user.nnz / self._plays_by_user.sum())

    @property
    def repeat_share_in_sessions(self) -> float:
        """Of the plays after a session's first, the share whose item it has had already."""
        sessions = self.sessions
        return float(len(sessions.items) - sessions.membership.nnz) / max(
            len(sessions.items) - len(sessions), 1
        )

    @cached_property
    def _times(self) -> NDArray[np.datetime64]:
        times = self.sessions.times
        return np.array([], "datetime64[s]") if times is None else times[~np.isnat(times)]

    @cached_property
    def _is_stray(self) -> NDArray[np.bool_]:
        return is_stray(self._times, np.datetime64("now"))

    @cached_property
    def _plays_by_user(self) -> sparse.csr_array[np.float64]:
        sessions = with_users(self.history).sessions
        assert sessions.users is not None
        users = sessions.users.repeat(sessions.sizes)
        places = users[users >= 0], sessions.items[users >= 0]
        shape = max(self.user_count, 1), sessions.item_count
        return sparse.csr_array((np.ones(len(places[0])), places), shape=shape)
