"""The simple recommenders that a job has to beat. They share its graph, but obey no `[rules]`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from recommender.lists.tailored.similarity import Nodes, Similarity
from recommender.lists.tailored.taste import Taste


@dataclass(frozen=True, eq=False)
class Baselines:
    similarity: Similarity
    most_played: Nodes
    size: int

    @property
    def by_name(self) -> dict[str, Callable[[Taste], list[int]]]:
        return {
            "popularity": lambda taste: self._first_of(self.most_played, taste),
            "nearest neighbours": lambda taste: self._first_of(taste.near, taste),
            "greedy chain": self._greedy_chain,
        }

    def _first_of(self, ranked: Iterable[int], taste: Taste) -> list[int]:
        listed = _Listing(taste)
        for item in ranked:
            if len(listed.items) == self.size:
                break
            listed.offer(int(item))
        return listed.items

    def _greedy_chain(self, taste: Taste) -> list[int]:
        """From the seed or the closest item, always take the heaviest edge that is allowed."""
        listed = _Listing(taste)
        ranked = taste.near
        while len(listed.items) < self.size:
            if listed.items:
                neighbours, weights = self.similarity.neighbours(listed.items[-1])
                ranked = neighbours[np.argsort(-weights, kind="stable")]
            if not any(listed.offer(int(item)) for item in ranked):
                break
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
