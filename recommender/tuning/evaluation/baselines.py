"""The simple recommenders that a job has to beat.

They obey no `[rules]`, and fill a short list with the most played items.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np
from scipy import sparse

from recommender.cohesion.sessions import Sessions
from recommender.lists.inputs import Inputs
from recommender.lists.profiles import NO_NODES, Profile
from recommender.lists.ranker.products import columns_of, with_values
from recommender.lists.ranker.signals.similar import Poll, Voters
from recommender.lists.settings import ListSettings
from recommender.lists.similarity import Nodes, Similarity
from recommender.paths.node_lists import NodeLists
from recommender.paths.rules import whole_share

Recommender = Callable[[Profile], list[int]]
Scores = sparse.csr_array[np.float64]

_BY_DISTANCE = tuple(1 / distance for distance in range(1, 11))


def sequential_rules(sessions: Sessions, by_distance: Sequence[float] = _BY_DISTANCE) -> Scores:
    """Ludewig and Jannach (2018): each b that is d <= 10 places after an a adds 1/d to (a, b)."""
    items, session, shape = sessions.items, sessions.session_of_play, (sessions.item_count,) * 2
    rules: Scores = sparse.csr_array(shape)
    for distance, weight in enumerate(by_distance, start=1):
        first = np.flatnonzero(session[:-distance] == session[distance:])
        pairs = items[first], items[first + distance]
        rules = rules + sparse.csr_array((np.full(len(first), float(weight)), pairs), shape=shape)
    return rules


@dataclass(frozen=True, eq=False)
class Baselines:
    """`similarity` is the job's own graph."""

    similarity: Similarity
    most_played: Nodes
    size: int

    @classmethod
    def of(cls, inputs: Inputs, settings: ListSettings) -> Self:
        most_played = np.argsort(-inputs.popularity, kind="stable").astype(np.int32)
        return cls(Similarity(inputs.graph), most_played, settings.paths.sizes[0])

    def popularity(self, profile: Profile) -> list[int]:
        return self.first_of((), profile)

    def nearest_neighbours(self, profile: Profile) -> list[int]:
        return self.first_of(profile.near, profile)

    def greedy_chain(self, profile: Profile) -> list[int]:
        """From the seed or the closest item, always take the heaviest edge that is allowed."""
        listed = _Listing(profile, self.size)
        ranked = profile.near
        while len(listed.items) < self.size:
            if listed.items:
                neighbours, weights = self.similarity.neighbours(listed.items[-1])
                ranked = neighbours[np.argsort(-weights, kind="stable")]
            if not any(listed.offer(int(item)) for item in ranked):
                break
        return self.first_of(listed.items, profile)

    def after_latest(self, scores: Scores) -> Recommender:
        """Rank by the row of the seed, or of the user's latest item. Ties go to the more played."""
        fame_rank = np.argsort(self.most_played)

        def recommend(profile: Profile) -> list[int]:
            latest = profile.known[:1] if profile.seed is None else [profile.seed]
            row = slice(*scores.indptr[latest[0] : latest[0] + 2]) if len(latest) else slice(0)
            items = scores.indices[row]
            return self.first_of(items[np.lexsort((fame_rank[items], -scores.data[row]))], profile)

        return recommend

    def session_knn(
        self, sessions: Sessions, profiles: Sequence[Profile], decay: float, *, by_user: bool
    ) -> list[list[int]]:
        """The 100 most similar sessions, or users, each vote with their similarity squared.

        The i-th latest item of a profile, from 0, counts `decay`^i.
        """
        voters = Voters(sessions, np.ones(len(sessions), np.bool_), by_user=by_user)
        liked = NodeLists.of([p.known if p.seed is None else np.array([p.seed]) for p in profiles])
        votes, _ = voters.votes(
            with_values(liked, np.power(decay, liked.places, dtype=np.float64)), Poll(decay, 100, 2)
        )
        # Where known items may be listed, the best of them vie with the best new ones.
        new, known = (
            columns_of(votes.best(self.size, skipped=liked)),
            NodeLists.of([p.known if p.known_share else NO_NODES for p in profiles]),
        )
        items = NodeLists.union([new, known])
        shares = votes.at(items)
        ranked = items._replace(node=items.node[np.lexsort((-shares, items.owners))])
        return [self.first_of(ranked.at(place), own) for place, own in enumerate(profiles)]

    def first_of(self, ranked: Iterable[int], profile: Profile) -> list[int]:
        listed = _Listing(profile, self.size)
        for item in chain(ranked, self.most_played):
            if len(listed.items) == self.size:
                break
            listed.offer(int(item))
        return listed.items


class _Listing:
    """A list being built. For a user, it obeys `personal.new_share`, as the job's lists do."""

    def __init__(self, profile: Profile, size: int) -> None:
        self.items = [] if profile.seed is None else [profile.seed]
        self._excluded, self._known = set(profile.excluded.tolist()), set(profile.known.tolist())
        self._room_for_known = whole_share(profile.known_share, size)

    def offer(self, item: int) -> bool:
        is_known = item in self._known
        if item in self.items or item in self._excluded or (is_known and not self._room_for_known):
            return False
        self._room_for_known -= is_known
        self.items.append(item)
        return True
