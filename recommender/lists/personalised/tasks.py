"""Search for the lists of a batch of an audience. It may be sent to another machine to do so."""

import threading
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from recommender.lists.fallback.filling import Fallback
from recommender.lists.personalised.closeness import Closeness
from recommender.lists.personalised.profile import Audience, Members
from recommender.lists.personalised.similarity import Similarity
from recommender.lists.recommendations import from_columns, tabulate
from recommender.lists.settings import ListSettings
from recommender.paths.auto.batch.queries import Queries
from recommender.paths.auto.batch.search import BatchSearch
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem

NONE_EXISTS = "for which no such list exists"
NONE_FOUND = "with none found within paths.effort"
LEADS_NOWHERE = "with plays that lead to no item that may be listed"

_preparing = threading.Lock()


@dataclass(frozen=True)
class BatchResult:
    """`unserved` has the members that got no list, by reason. `short` counts those with few."""

    lists: pa.Table
    unserved: dict[str, Members]
    short: int


@dataclass(eq=False)
class BatchTask:
    graph: Graph
    problem: Problem
    audience: Audience
    settings: ListSettings
    _prepared: tuple[BatchSearch, Closeness] | None = None

    def __call__(self, batch: range) -> BatchResult:
        (search, candidates), members = self._prepare(), np.arange(batch.start, batch.stop)
        profiles, taste = self.audience.profiles(members), self.audience.taste
        near, closeness = candidates.closest(profiles)
        reasons = dict(profiles.refusals)
        if taste.is_scaled:
            reasons[LEADS_NOWHERE] = np.diff(near.first) == 0
        is_refused = np.logical_or.reduce(list(reasons.values()))

        scores = self.settings.scores.closeness * closeness
        queries = Queries(
            profiles.start,
            near,
            scores,
            profiles.excluded,
            profiles.known,
            profiles.most_known,
            profiles.before,
        )
        paths = search.search(queries, np.flatnonzero(~is_refused))
        figures = {"rank": paths.rank, "ratio": paths.ratio, "is_exact": paths.bound == paths.score}
        figures["proof_scope"] = np.where(paths.is_among_candidates, "candidates", "graph")
        owners = self.audience.owners(members[paths.query])
        columns = vars(paths) | figures | owners | {"algorithm": "auto", "is_fallback": False}

        unserved, is_left = {}, paths.found == 0
        for reason, applies in (
            reasons | {NONE_EXISTS: paths.exhausted, NONE_FOUND: is_left}
        ).items():
            unserved[reason], is_left = members[is_left & applies], is_left & ~applies
        short = np.count_nonzero((paths.found > 0) & (paths.found < self.problem.top_k))
        return BatchResult(from_columns(columns, len(paths.query)), unserved, int(short))

    def _prepare(self) -> tuple[BatchSearch, Closeness]:
        """Once in each process that works, since the index is larger than the graph."""
        with _preparing:
            if self._prepared is None:
                effort, has_lead_in = self.settings.paths.effort, self.audience.has_lead_in
                search = BatchSearch(self.graph, self.problem, effort, has_lead_in=has_lead_in)
                allowed = self.problem.rules.allowed if self.problem.rules else None
                self._prepared = search, Closeness(search.arcs, allowed, self.audience.taste)
            return self._prepared


@dataclass(eq=False)
class FallbackTask:
    """Gives fallback lists to a batch of members, and names those that got some."""

    graph: Graph
    fallback: Fallback
    audience: Audience
    _similarity: Similarity | None = None

    def __call__(self, members: Members) -> tuple[pa.Table, list[int]]:
        with _preparing:
            similarity = self._similarity = self._similarity or Similarity(self.graph)
        profiles, owners = self.audience.profiles(members), pa.table(self.audience.owners(members))
        tables, served = [tabulate([])], []
        for place, owner in enumerate(owners.to_pylist()):
            if owner.get("seed_item") is not None and profiles.start[place] < 0:
                continue  # nothing is known of it
            profile = profiles.at(place, has_lead_in=self.audience.has_lead_in)
            if paths := self.fallback.lists(profile, similarity):
                tables.append(tabulate(paths, owner, is_fallback=True))
                served.append(int(members[place]))
        return pa.concat_tables(tables).combine_chunks(), served
