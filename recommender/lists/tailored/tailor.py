"""Search for the lists of a batch of seeds or users. It may be sent to another machine to do so."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from recommender.lists.fallback.filling import Fallback
from recommender.lists.recommendations import Ranking, tabulate
from recommender.lists.settings import ListSettings
from recommender.lists.tailored.similarity import Similarity
from recommender.lists.tailored.taste import Audience, Taste
from recommender.paths.auto.prepared import DEFAULT_WORK, Focus, PreparedSearch
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult

NONE_EXISTS = "for which no such list exists"
NONE_FOUND = "with none found within paths.effort"

_preparing = threading.Lock()


@dataclass(frozen=True)
class Batch:
    """`unserved` says why each member that got no list did not. `short` counts those with few."""

    lists: pa.Table
    unserved: dict[int, str]
    short: int


@dataclass(eq=False)
class Tailor:
    graph: Graph
    problem: Problem
    audience: Audience
    settings: ListSettings
    _indexes: tuple[PreparedSearch, Similarity] | None = None

    def __call__(self, members: range) -> Batch:
        prepared, similarity = self._prepare()
        rankings, unserved = [], {}
        for member, taste in zip(members, self.audience.tastes(members, similarity), strict=True):
            if isinstance(taste, str):
                unserved[member] = taste
            elif (result := self._search(prepared, taste)).paths:
                rankings.append(_ranking(result.paths, self.audience.keys[member], taste))
            else:
                unserved[member] = NONE_EXISTS if result.exhausted else NONE_FOUND
        short = sum(len(ranking.paths) < self.problem.top_k for ranking in rankings)
        return Batch(tabulate(rankings), unserved, short)

    def _prepare(self) -> tuple[PreparedSearch, Similarity]:
        """Once in each process that works, since the indexes are larger than the graph."""
        with _preparing:
            if self._indexes is None:
                # In this order: building the first takes twice its size, and is a run's peak.
                self._indexes = PreparedSearch(self.graph, self.problem), Similarity(self.graph)
            return self._indexes

    def _search(self, prepared: PreparedSearch, taste: Taste) -> SearchResult:
        """Among the closest items or, where they give too few lists, in the whole graph."""
        work = round(DEFAULT_WORK * self.settings.paths.effort)
        focus = Focus(
            start=taste.seed,
            scored=taste.near,
            scores=self.settings.scores.closeness * taste.closeness,
            excluded=taste.excluded,
            capped=taste.known,
            cap=taste.most_known,
        )
        if len(taste.near) < self.problem.length:
            return prepared.search(focus, work)
        nearby = prepared.search(replace(focus, candidates=taste.near), work)
        if len(nearby.paths) == self.problem.top_k:
            return nearby
        # A tie goes to the whole graph, since only its search can prove that no more exist.
        return max(prepared.search(focus, work), nearby, key=lambda result: len(result.paths))


@dataclass(eq=False)
class Filler:
    """Gives fallback lists to a batch of members, and names those that still have none."""

    graph: Graph
    fallback: Fallback
    audience: Audience
    _similarity: Similarity | None = None

    def __call__(self, members: Sequence[int]) -> tuple[pa.Table, list[int]]:
        with _preparing:
            similarity = self._similarity = self._similarity or Similarity(self.graph)
        rankings, unserved = [], []
        for member in members:
            taste = self.audience.bare_taste(member)
            if paths := self.fallback.lists(taste, similarity):
                ranking = _ranking(paths, self.audience.keys[member], taste)
                rankings.append(replace(ranking, is_fallback=True))
            else:
                unserved.append(member)
        return tabulate(rankings), unserved


def _ranking(paths: tuple[RankedPath, ...], key: str, taste: Taste) -> Ranking:
    return Ranking(paths, user_key=key) if taste.seed is None else Ranking(paths, seed_item=key)
