"""Count the sessions that pairs of items share, for one block of items at a time."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.sessions import Sessions

Counts = sparse.csr_array[np.int32]


class PairCounter(Protocol):
    def entries_per_item(self) -> NDArray[np.int64]:
        """At most how many matrix entries counting each item's row holds in memory."""
        ...

    def count(self, block: range) -> Counts:
        """Rows `block` of the items-by-items matrix of shared sessions."""
        ...


class WholeSessionPairs:
    """Any two items of a session are a pair: with membership matrix M, the counts are MᵀM."""

    def __init__(self, sessions: Sessions, min_support: int) -> None:
        # An item in fewer sessions than a pair needs is in no pair, and most items are that rare.
        self._by_session = sessions.membership.copy()
        self._by_session.data[sessions.popularity[self._by_session.indices] < min_support] = 0
        self._by_session.eliminate_zeros()
        self._by_item = self._by_session.T.tocsr()

    def entries_per_item(self) -> NDArray[np.int64]:
        partners = self._by_item @ np.diff(self._by_session.indptr).astype(np.int64)
        frequent_items = np.count_nonzero(partners)
        return np.asarray(np.minimum(partners, frequent_items), np.int64)

    def count(self, block: range) -> Counts:
        return self._by_item[block.start : block.stop] @ self._by_session


class NearbyPairs:
    """An item pairs with those up to `before` plays before it and `after` plays after it."""

    def __init__(self, sessions: Sessions, before: int, after: int) -> None:
        self._sessions = sessions
        self._before, self._after = before, after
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
        """A visit is an item in a session; finding partners per visit counts a session once."""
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
        visits_of_item = sparse.csr_array(
            (
                np.ones(len(visits), np.int32),
                (items[plays[visits]] - block.start, np.arange(len(visits))),
            ),
            shape=(len(block), len(visits)),
        )
        return visits_of_item @ (plays_near_visit @ self._item_of_play)
