"""Sessions as flat arrays, and how raw events become sessions."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.edges import sorted_order

DEFAULT_GAP = timedelta(minutes=30)


@dataclass(frozen=True, eq=False)
class Sessions:
    """Session `s` played `items[offsets[s]:offsets[s + 1]]`, in that order.

    `users` has one entry per session (-1 for nobody's) and `times` one per play (NaT if unknown).
    `keys` numbers the key that the source gave each session, with -1 for none. A user's sessions
    are adjacent, and so are the parts of one that pauses have split.
    """

    item_count: int
    items: NDArray[np.int32]
    offsets: NDArray[np.int64]
    users: NDArray[np.int32] | None = None
    times: NDArray[np.datetime64] | None = None
    keys: NDArray[np.int32] | None = None

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.offsets)

    @property
    def session_of_play(self) -> NDArray[np.int32]:
        return np.arange(len(self), dtype=np.int32).repeat(self.sizes)

    @property
    def user_numbers(self) -> NDArray[np.int64]:
        """For each session, its user's place among the users. Nobody's has a user of its own."""
        if self.users is None:
            return np.arange(len(self))
        is_new_user = (np.diff(self.users, prepend=-1) != 0) | (self.users < 0)
        return np.asarray(np.cumsum(is_new_user) - 1)

    @property
    def by_user(self) -> "Sessions":
        """Each user's plays as one session."""
        if self.users is None:
            return self
        is_first = np.diff(self.user_numbers, prepend=-1) > 0
        return Sessions(self.item_count, self.items, self.offsets[np.append(is_first, True)])

    @cached_property
    def membership(self) -> sparse.csr_array[np.int32]:
        """Sessions by items: 1 where the session has the item, however often it plays it."""
        ones = np.ones(len(self.items), np.int32)
        offsets = self.offsets.astype(np.int32)  # with int64 here, SciPy would widen the items too
        matrix: sparse.csr_array[np.int32] = sparse.csr_array(
            (ones, self.items.copy(), offsets), shape=(len(self), self.item_count)
        )
        matrix.sum_duplicates()
        matrix.data[:] = 1
        return matrix

    @cached_property
    def popularity(self) -> NDArray[np.int64]:
        """For each item, the number of sessions that have it."""
        return np.bincount(self.membership.indices, minlength=self.item_count)

    def played_by_at_least(self, min_users: int) -> NDArray[np.bool_]:
        """For each item, whether offering it for its plays respects `cohesion.min_users`.

        As for edges, a session that is nobody's counts as a user of its own. With `min_users` of 1
        every item passes, played or not.
        """
        if min_users <= 1:
            return np.ones(self.item_count, np.bool_)
        return self.by_user.popularity >= min_users

    def plays_from(
        self, firsts: NDArray[np.integer], stops: NDArray[np.integer]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Two arrays over the plays of the sessions `firsts[i]:stops[i]`: the i, and the play."""
        begins, sizes = self.offsets[firsts], self.offsets[stops] - self.offsets[firsts]
        owners = np.arange(len(sizes)).repeat(sizes)
        return owners, np.arange(len(owners)) + (begins - np.cumsum(sizes) + sizes)[owners]

    def select(self, chosen: NDArray[np.bool_]) -> Self:
        """The sessions for which `chosen` is true."""
        if chosen.all():
            return self
        plays = np.repeat(chosen, self.sizes)
        return type(self)(
            self.item_count,
            self.items[plays],
            np.concatenate([[0], np.cumsum(self.sizes[chosen])]),
            None if self.users is None else self.users[chosen],
            None if self.times is None else self.times[plays],
            None if self.keys is None else self.keys[chosen],
        )

    def keep_plays(self, chosen: NDArray[np.bool_]) -> Self:
        """Only the plays for which `chosen` is true, in the sessions that have any left."""
        thinned = replace(
            self,
            items=self.items[chosen],
            offsets=np.concatenate([[0], np.cumsum(chosen)])[self.offsets],
            times=None if self.times is None else self.times[chosen],
        )
        return thinned.select(thinned.sizes > 0)


@dataclass(frozen=True, eq=False)
class Events:
    """One entry per play, in any order. Keys are numbered from 0; -1, NaN and NaT are unknown."""

    item_count: int
    items: NDArray[np.int32]
    sessions: NDArray[np.int32] | None = None
    users: NDArray[np.int32] | None = None
    positions: NDArray[np.float64 | np.int64] | None = None
    times: NDArray[np.datetime64] | None = None
    turns: NDArray[np.int64] | None = None  # the order among plays of one time


def group_into_sessions(events: Events, gap: timedelta | None) -> Sessions:
    """Group by user and session, order by position, time and turn, and split at long pauses.

    Without a `gap`, only the events that name no session are split, at `DEFAULT_GAP`.
    The item breaks remaining ties, so the result does not depend on the order of the events.
    """
    groups = [key for key in (events.users, events.sessions) if key is not None]
    within = [key for key in (events.positions, events.times, events.turns) if key is not None]
    order = sorted_order(*groups, *within, events.items)
    times = None if events.times is None else events.times[order]

    opens_session = np.zeros(len(order), np.bool_)
    opens_session[:1] = True
    for key in groups:
        opens_session[1:] |= np.diff(key[order]) != 0
    if times is not None:
        pauses = np.diff(times) > np.timedelta64(gap or DEFAULT_GAP)
        if gap is None and events.sessions is not None:
            pauses &= events.sessions[order[1:]] < 0
        opens_session[1:] |= pauses

    starts = np.flatnonzero(opens_session)
    users, keys = (
        None if key is None else key[order[starts]] for key in (events.users, events.sessions)
    )
    offsets = np.append(starts, len(order))
    return Sessions(events.item_count, events.items[order], offsets, users, times, keys)
