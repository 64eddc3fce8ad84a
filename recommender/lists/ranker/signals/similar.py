"""Similar sessions and users vote for their items: session kNN (Ludewig and Jannach, 2018).

    similarity(s) = sum over the context's items i in s of recency(i) * log(n / n_i) / sqrt(|s|)

where n_i of the n sessions have i. Each item is indexed with its latest sessions only, as in
VMIS-kNN (Kersbergen, Sprangers and Schelter, 2022), so a look-up does not slow as plays grow.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from recommender.cohesion.evidence import oversized
from recommender.cohesion.neighbours import SparseRows
from recommender.cohesion.sessions import Sessions
from recommender.jit.kernels import Flags, Floats, Longs
from recommender.lists.ranker.products import Product, columns_of, greatest, rows_of
from recommender.lists.ranker.signals.signal import Basis, Contexts, Reading, Signal, by_context
from recommender.paths.node_lists import NodeLists

MOST_HOLDERS = 1_000
NOMINEES = 40


class Poll(NamedTuple):
    """The `neighbours` most similar vote, each with its similarity to this `power`."""

    decay: float
    neighbours: int
    power: float


_FROM_ONE_ITEM = [Poll(1, 200, 0)]
_FROM_SEVERAL = [Poll(0.7, 100, 2), Poll(0.97, 100, 2), Poll(1, 30, 4), Poll(1, 300, 2)]


def similar_signals(basis: Basis) -> Iterator[Signal]:
    """Under `min_users`, only users vote, since one person may have many sessions."""
    sessions, least = basis.sessions, basis.cohesion.min_users
    polls = _FROM_ONE_ITEM if basis.is_from_one_item else _FROM_SEVERAL
    is_read = ~oversized(sessions, basis.cohesion)
    by_user = basis.is_per_user or least > 1
    if by_user:
        yield Similar(Voters(sessions, is_read, by_user=True, least=least), polls)
    if least == 1 and not (by_user and basis.has_one_session_per_user):
        yield Similar(Voters(sessions, is_read, by_user=False), polls)


class Voters:
    """The sessions that are read, or their users. An item needs the votes of the `least` of them.

    Voters are numbered latest first, so that ties go to the latest.
    """

    def __init__(
        self,
        sessions: Sessions,
        is_read: Flags,
        *,
        by_user: bool,
        least: int = 1,
        most_holders: int = MOST_HOLDERS,
    ) -> None:
        owners = sessions.user_numbers if by_user else np.arange(len(sessions))
        latest = np.zeros(owners.max(initial=-1) + 1, np.int64)
        np.maximum.at(latest, owners, _turns(sessions))
        self._voter_of = np.argsort(np.argsort(-latest))[owners].astype(np.int32)
        entries = np.ones(is_read.sum()), (self._voter_of[is_read], np.flatnonzero(is_read))
        items = sparse.csr_array(entries, (len(latest), len(sessions))) @ sessions.membership
        items.data[:] = 1
        holders = rows_of(items.T)
        voters, counts = columns_of(holders), np.diff(holders.first)
        rarity = np.log((len(latest) + 1) / np.maximum(counts, 1)).repeat(counts)
        weights = rarity / np.sqrt(np.diff(items.indptr))[voters.node]
        is_indexed = voters.places < most_holders
        self._holders = SparseRows(*voters.keeping(is_indexed), weights[is_indexed])
        self._items, self._least, self._item_count = rows_of(items), least, sessions.item_count

    def votes(
        self, contexts: SparseRows, poll: Poll, own: NodeLists | None = None
    ) -> tuple[Product, Floats]:
        """Each item's share of the votes, and their total. The `own` sessions do not vote."""
        silent = own and own._replace(node=self._voter_of[own.node])
        similarity = Product(contexts, self._holders, len(self._items.first) - 1)
        nearest = similarity.best(poll.neighbours, skipped=silent)
        owners = (voters := columns_of(nearest)).owners
        votes = (nearest.value / greatest(voters, nearest.value)[owners]) ** poll.power
        totals = np.bincount(owners, votes, len(voters.first) - 1).astype(np.float64)
        shares = nearest._replace(value=votes / totals[owners])
        return Product(shares, self._items, self._item_count, self._least), totals


def _turns(sessions: Sessions) -> Longs:
    """Each session's place in order of its start. Without times, the order is that of the keys."""
    if sessions.times is None:
        return np.arange(len(sessions))
    starts = sessions.times[sessions.offsets[:-1]].view(np.int64)
    return np.argsort(np.argsort(starts, kind="stable"))


class Similar(NamedTuple):
    voters: Voters
    polls: Sequence[Poll]

    def read(self, contexts: Contexts) -> Reading:
        own = contexts.profiles.sessions
        held = [self.voters.votes(contexts.weighted(poll.decay), poll, own) for poll in self.polls]
        return Reading(
            [votes.at for votes, _ in held],
            [by_context(totals) for _, totals in held],
            [contexts.best_new(votes, NOMINEES) for votes, _ in held],
        )
