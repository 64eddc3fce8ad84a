"""Count the sessions that pairs of items share, for one block of items at a time."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.evidence import Evidence
from recommender.cohesion.sessions import Sessions

Counts = tuple[sparse.csr_array[np.int32], NDArray[np.float64] | None]


class PairCounter(Protocol):
    def entries_per_item(self) -> NDArray[np.int64]:
        """At most how many matrix entries counting each item's row holds in memory."""
        ...

    def count(self, block: range) -> Counts:
        """Rows `block` of the items-by-items matrix of shared sessions.

        If sessions have weights, it comes with the weight of the sessions behind each entry.
        """
        ...


class WholeSessionPairs:
    """Any two items of a session are a pair: with membership matrix M, the counts are MᵀM."""

    def __init__(self, sessions: Sessions, min_support: int) -> None:
        # An item in fewer sessions than a pair needs is in no pair, and most items are that rare.
        self.by_session = sessions.membership.copy()
        self.by_session.data[sessions.popularity[self.by_session.indices] < min_support] = 0
        self.by_session.eliminate_zeros()
        self.by_item = self.by_session.T.tocsr()

    def entries_per_item(self) -> NDArray[np.int64]:
        partners = self.by_item @ np.diff(self.by_session.indptr).astype(np.int64)
        frequent_items = np.count_nonzero(partners)
        return np.asarray(np.minimum(partners, frequent_items), np.int64)

    def count(self, block: range) -> Counts:
        return self.by_item[block.start : block.stop] @ self.by_session, None


class NearbyPairs:
    """An item pairs with those up to `before` plays before it and `after` plays after it.

    A pair that fewer than `min_users` users have played gets a count of 0.
    """

    def __init__(self, evidence: Evidence, before: int, after: int, min_users: int) -> None:
        self._sessions = sessions = evidence.sessions
        self._weights, self._owners = evidence.weights, evidence.owners
        self._before, self._after, self._min_users = before, after, min_users
        self._plays_by_item = np.argsort(sessions.items, kind="stable")
        plays_per_item = np.bincount(sessions.items, minlength=sessions.item_count)
        self._item_offsets = np.concatenate([[0], np.cumsum(plays_per_item)])
        play_count = len(sessions.items)
        self._item_of_play = sparse.csr_array(
            (np.ones(play_count, np.bool_), sessions.items, np.arange(play_count + 1)),
            shape=(play_count, sessions.item_count),
        )

    def entries_per_item(self) -> NDArray[np.int64]:
        sizes = self._sessions.sizes
        reach = np.repeat(np.minimum(sizes, self._before + 1 + self._after), sizes)
        totals = np.bincount(self._sessions.items, reach, minlength=self._sessions.item_count)
        return totals.astype(np.int64)

    def count(self, block: range) -> Counts:
        """A visit is all plays of an item in one session. It counts each nearby item once."""
        items, offsets = self._sessions.items, self._sessions.offsets
        plays = self._plays_by_item[
            self._item_offsets[block.start] : self._item_offsets[block.stop]
        ]
        session = np.searchsorted(offsets, plays, side="right") - 1
        opens_visit = (np.diff(items[plays], prepend=-1) != 0) | (np.diff(session, prepend=-1) != 0)
        visits = np.flatnonzero(opens_visit)

        first = np.maximum(plays - self._before, offsets[session])
        stop = np.minimum(plays + self._after + 1, offsets[session + 1])
        # Skip what the visit's previous play has reached already.
        first = np.where(opens_visit, first, np.maximum(first, np.roll(stop, 1)))
        ends = np.concatenate([[0], np.cumsum(stop - first)])
        reached = np.arange(ends[-1]) + np.repeat(first - ends[:-1], stop - first)

        plays_near_visit = sparse.csr_array(
            (np.ones(len(reached), np.bool_), reached, np.append(ends[visits], ends[-1])),
            shape=(len(visits), len(items)),
        )
        partners = plays_near_visit @ self._item_of_play
        return self._add_up(partners, items[plays[visits]] - block.start, session[visits], block)

    def _add_up(
        self, partners: Any, rows: NDArray[np.int32], sessions: NDArray[np.intp], block: range
    ) -> Counts:
        """Sum the visits' partners into one row for each item, given each visit's row and session.

        The sums have the same nonzero entries, so their `data` line up once their indices are
        sorted.
        """
        ones = np.ones(len(rows), np.int32)
        counts, weighted = _summing(rows, ones, len(block)) @ partners, None
        if self._weights is not None:
            sums = _summing(rows, self._weights[sessions], len(block)) @ partners
            counts.sort_indices()
            weighted = sums.sorted_indices().data
        if self._owners is not None:
            owners = self._owners[sessions]
            is_first = (np.diff(rows, prepend=-1) != 0) | (np.diff(owners, prepend=-1) != 0)
            own = _summing(np.cumsum(is_first) - 1, ones > 0, is_first.sum()) @ partners
            users = _summing(rows[is_first], ones[is_first], len(block)) @ own
            counts.sort_indices()
            counts.data[users.sorted_indices().data < self._min_users] = 0
        return counts, weighted


def _summing(groups: NDArray[np.integer], factors: NDArray[Any], group_count: int) -> Any:
    """The matrix that adds each row of another, times its factor, to the row of its group."""
    places = np.arange(len(groups))
    return sparse.csr_array((factors, (groups, places)), shape=(group_count, len(groups)))
