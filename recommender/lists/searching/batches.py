"""Search for a personal audience's lists in batches, which may be sent to other machines."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from recommender.errors import InputError
from recommender.lists.audiences.audience import NONE_EXISTS, NONE_FOUND, Members, Tally
from recommender.lists.audiences.personal import Personal
from recommender.lists.fallback.filling import Fallback
from recommender.lists.inputs import Inputs
from recommender.lists.recommendations import from_columns, row_prefixes, tabulate
from recommender.lists.scoring.scorer import Scorer
from recommender.lists.settings import ListSettings
from recommender.lists.similarity import Similarity
from recommender.parallel import Progress, Workers
from recommender.paths.auto.batch.queries import Queries
from recommender.paths.auto.batch.search import BatchSearch
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem

BATCH_SIZES = (200, 2_000)  # Larger batches cost less each, and smaller ones spread better.
LEAST_BATCHES = 100
LEADS_NOWHERE = "with plays that lead to no item that may be listed"

_preparing = threading.Lock()


class SmallSearches:
    def __init__(
        self, inputs: Inputs, audience: Personal, scorer: Scorer, workers: Workers
    ) -> None:
        _require_addable(inputs.graph, audience.plan.settings)
        self._inputs, self._audience, self._scorer = inputs, audience, scorer
        self._problem, self._workers = audience.plan.problem(inputs, has_scorer=True), workers

    def lists(self, tally: Tally, progress: Progress) -> Iterator[pa.Table]:
        task = BatchTask(self._inputs.graph, self._problem, self._audience, self._scorer)
        batches = in_batches(len(self._audience))
        for done, (lists, own) in enumerate(self._workers(task, batches), start=1):
            progress(done / len(batches))
            tally.add(own)
            yield lists

    def fallback_lists(self, tally: Tally) -> Iterator[pa.Table]:
        if not len(members := tally.all_unserved):
            return
        fallback, served = Fallback(self._inputs, self._problem), list[int]()
        task = FallbackTask(self._inputs.graph, fallback, self._audience)
        for lists, got in self._workers(task, [members[part] for part in in_batches(len(members))]):
            served += got
            yield lists
        tally.fill(served)


def _require_addable(graph: Graph, settings: ListSettings) -> None:
    heaviest = float(graph.weights.max(initial=0))
    if not math.isfinite(heaviest * (1 + settings.scores.closeness) * settings.paths.sizes[-1]):
        raise InputError(f"Weights as large as {heaviest:g} cannot be added up. Scale them down.")


def in_batches(count: int) -> list[range]:
    size = int(np.clip(count // LEAST_BATCHES, *BATCH_SIZES))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


@dataclass(eq=False)
class BatchTask:
    graph: Graph
    problem: Problem
    audience: Personal
    scorer: Scorer
    _search: BatchSearch | None = None

    def __call__(self, batch: range) -> tuple[pa.Table, Tally]:
        search, members = self._prepared_search(), np.arange(batch.start, batch.stop)
        profiles = self.audience.profiles(members)
        near, scores = self.scorer.candidates(profiles, search.arcs)
        reasons = dict(profiles.refusals)
        if self.audience.taste.is_scaled:
            reasons[LEADS_NOWHERE] = np.diff(near.first) == 0
        is_refused = np.any([np.zeros(len(members), np.bool_), *reasons.values()], axis=0)

        limits = profiles.excluded, profiles.known, profiles.known_share, profiles.before
        queries = Queries(profiles.start, near, scores, *limits)
        paths = search.search(queries, np.flatnonzero(~is_refused))
        figures = {"rank": paths.rank, "ratio": paths.ratio, "is_exact": paths.bound == paths.score}
        figures["proof_scope"] = np.where(paths.is_among_candidates, "candidates", "graph")
        figures |= {
            "nodes": row_prefixes(paths.nodes, paths.length + 1),
            "step_weights": row_prefixes(paths.step_weights, paths.length),
        }
        owners = self.audience.owners(members[paths.query])
        columns = vars(paths) | figures | owners | {"algorithm": "auto", "is_fallback": False}

        unserved, is_left = {}, paths.found == 0
        reasons |= {NONE_EXISTS: paths.exhausted, NONE_FOUND: is_left}
        for reason, applies in reasons.items():
            unserved[reason], is_left = members[is_left & applies], is_left & ~applies
        short = np.count_nonzero((paths.found > 0) & (paths.found < self.problem.top_k))
        return from_columns(columns, len(paths.query)), Tally(unserved, short=int(short))

    def _prepared_search(self) -> BatchSearch:
        """Once in each process that works, since the index is larger than the graph."""
        effort, lead_in = self.audience.plan.settings.paths.effort, self.audience.has_lead_in
        with _preparing:
            if self._search is None:
                self._search = BatchSearch(
                    self.graph,
                    self.problem,
                    effort,
                    has_lead_in=lead_in,
                    joins_candidates=self.scorer.joins_candidates,
                )
            return self._search


@dataclass(eq=False)
class FallbackTask:
    """Gives fallback lists to a batch of members, and names those that got some."""

    graph: Graph
    fallback: Fallback
    audience: Personal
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
