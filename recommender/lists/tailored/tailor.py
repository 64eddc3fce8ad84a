"""Search for the lists of a batch of seeds or users. It may be sent to another machine to do so."""

import threading
from collections import Counter
from dataclasses import dataclass, replace

import pyarrow as pa

from recommender.lists.recommendations import Ranking, tabulate
from recommender.lists.settings import ListSettings
from recommender.lists.tailored.similarity import Similarity
from recommender.lists.tailored.taste import Audience, Taste
from recommender.paths.auto.prepared import DEFAULT_WORK, Focus, PreparedSearch
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.result import SearchResult

NONE_EXISTS = "for which no such list exists"
NONE_FOUND = "with none found within paths.effort"

_preparing = threading.Lock()


@dataclass(frozen=True)
class Batch:
    """`unserved` counts the members that got no list, by reason; `examples` numbers one each."""

    lists: pa.Table
    unserved: Counter[str]
    examples: dict[str, int]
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
        rankings, unserved, examples = [], Counter[str](), dict[str, int]()
        for member, taste in zip(members, self.audience.tastes(members, similarity), strict=True):
            key = self.audience.keys[member]
            if isinstance(taste, str):
                reason = taste
            elif (result := self._search(prepared, taste)).paths:
                is_seed = taste.seed is not None
                rankings.append(Ranking(result.paths, *((key, None) if is_seed else (None, key))))
                continue
            else:
                reason = NONE_EXISTS if result.exhausted else NONE_FOUND
            unserved[reason] += 1
            examples.setdefault(reason, member)
        short = sum(len(ranking.paths) < self.problem.top_k for ranking in rankings)
        return Batch(tabulate(rankings), unserved, examples, short)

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
