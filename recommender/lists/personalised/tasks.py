"""Search for the lists of a batch of seeds or users. It may be sent to another machine to do so."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from recommender.lists.fallback.filling import Fallback
from recommender.lists.personalised.profile import Audience, Profile
from recommender.lists.personalised.similarity import Similarity
from recommender.lists.recommendations import OwnerLists, tabulate
from recommender.lists.settings import ListSettings
from recommender.paths.auto.batch import DEFAULT_WORK, BatchSearch, Query
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult

NONE_EXISTS = "for which no such list exists"
NONE_FOUND = "with none found within paths.effort"

_preparing = threading.Lock()


@dataclass(frozen=True)
class BatchResult:
    """`unserved` says why each member that got no list did not. `short` counts those with few."""

    lists: pa.Table
    unserved: dict[int, str]
    short: int


@dataclass(eq=False)
class BatchTask:
    graph: Graph
    problem: Problem
    audience: Audience
    settings: ListSettings
    _indexes: tuple[BatchSearch, Similarity] | None = None

    def __call__(self, members: range) -> BatchResult:
        prepared, similarity = self._prepare()
        rankings, unserved = [], {}
        for member, profile in zip(
            members, self.audience.profiles(members, similarity), strict=True
        ):
            if isinstance(profile, str):
                unserved[member] = profile
            elif (result := self._search(prepared, profile)).paths:
                rankings.append(_ranking(result.paths, self.audience.keys[member], profile))
            else:
                unserved[member] = NONE_EXISTS if result.exhausted else NONE_FOUND
        short = sum(len(ranking.paths) < self.problem.top_k for ranking in rankings)
        return BatchResult(tabulate(rankings), unserved, short)

    def _prepare(self) -> tuple[BatchSearch, Similarity]:
        """Once in each process that works, since the indexes are larger than the graph."""
        with _preparing:
            if self._indexes is None:
                # In this order: building the first takes twice its size, and is a run's peak.
                self._indexes = BatchSearch(self.graph, self.problem), Similarity(self.graph)
            return self._indexes

    def _search(self, prepared: BatchSearch, profile: Profile) -> SearchResult:
        """Among the closest items or, where they give too few lists, in the whole graph."""
        work = round(DEFAULT_WORK * self.settings.paths.effort)
        query = Query(
            start=profile.seed,
            scored=profile.near,
            scores=self.settings.scores.closeness * profile.closeness,
            excluded=profile.excluded,
            capped=profile.known,
            cap=profile.most_known,
        )
        if len(profile.near) < self.problem.length:
            return prepared.search(query, work)
        nearby = prepared.search(replace(query, candidates=profile.near), work)
        if len(nearby.paths) == self.problem.top_k:
            return nearby
        # A tie goes to the whole graph, since only its search can prove that no more exist.
        return max(prepared.search(query, work), nearby, key=lambda result: len(result.paths))


@dataclass(eq=False)
class FallbackTask:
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
            profile = self.audience.bare_profile(member)
            if paths := self.fallback.lists(profile, similarity):
                ranking = _ranking(paths, self.audience.keys[member], profile)
                rankings.append(replace(ranking, is_fallback=True))
            else:
                unserved.append(member)
        return tabulate(rankings), unserved


def _ranking(paths: tuple[RankedPath, ...], key: str, profile: Profile) -> OwnerLists:
    return (
        OwnerLists(paths, user_key=key)
        if profile.seed is None
        else OwnerLists(paths, seed_item=key)
    )
