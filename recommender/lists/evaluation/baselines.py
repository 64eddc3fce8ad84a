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
from recommender.lists.material import Material
from recommender.lists.settings import ListSettings
from recommender.lists.tailored.similarity import Nodes, Similarity
from recommender.lists.tailored.taste import Taste

Recommender = Callable[[Taste], list[int]]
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
    def of(cls, material: Material, settings: ListSettings) -> Self:
        most_played = np.argsort(-material.popularity, kind="stable").astype(np.int32)
        return cls(Similarity(material.graph), most_played, settings.paths.item_count)

    def popularity(self, taste: Taste) -> list[int]:
        return self.first_of((), taste)

    def nearest_neighbours(self, taste: Taste) -> list[int]:
        return self.first_of(taste.near, taste)

    def greedy_chain(self, taste: Taste) -> list[int]:
        """From the seed or the closest item, always take the heaviest edge that is allowed."""
        listed = _Listing(taste)
        ranked = taste.near
        while len(listed.items) < self.size:
            if listed.items:
                neighbours, weights = self.similarity.neighbours(listed.items[-1])
                ranked = neighbours[np.argsort(-weights, kind="stable")]
            if not any(listed.offer(int(item)) for item in ranked):
                break
        return self.first_of(listed.items, taste)

    def after_latest(self, scores: Scores) -> Recommender:
        """By the row of the seed, or of the user's latest item. Ties go to the more played."""
        fame_rank = np.argsort(self.most_played)

        def recommend(taste: Taste) -> list[int]:
            latest = taste.known[:1] if taste.seed is None else [taste.seed]
            row = slice(*scores.indptr[latest[0] : latest[0] + 2]) if len(latest) else slice(0)
            items = scores.indices[row]
            return self.first_of(items[np.lexsort((fame_rank[items], -scores.data[row]))], taste)

        return recommend

    def first_of(self, ranked: Iterable[int], taste: Taste) -> list[int]:
        listed = _Listing(taste)
        for item in chain(ranked, self.most_played):
            if len(listed.items) == self.size:
                break
            listed.offer(int(item))
        return listed.items


class _Listing:
    """A list under way. For a user, it keeps the same share new as the job's lists do."""

    def __init__(self, taste: Taste) -> None:
        self.items = [] if taste.seed is None else [taste.seed]
        self._excluded, self._known = set(taste.excluded.tolist()), set(taste.known.tolist())
        self._room_for_known = taste.most_known

    def offer(self, item: int) -> bool:
        is_known = item in self._known
        if item in self.items or item in self._excluded or (is_known and not self._room_for_known):
            return False
        self._room_for_known -= is_known
        self.items.append(item)
        return True
