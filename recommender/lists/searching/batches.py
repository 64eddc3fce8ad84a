"""Search for a personal audience's lists in batches, which may be sent to other machines."""

import math
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from recommender.errors import InputError
from recommender.lists.audiences.audience import Tally
from recommender.lists.audiences.personal import Personal
from recommender.lists.fallback.filling import Fallback
from recommender.lists.inputs import Inputs
from recommender.lists.scoring.scorer import Scorer
from recommender.lists.searching.tasks import BatchTask, FallbackTask
from recommender.lists.settings import ListSettings
from recommender.lists.variety import Variety
from recommender.parallel import Progress, Workers
from recommender.paths.graph import Graph

BATCH_SIZES = (200, 2_000)  # Larger batches cost less each, and smaller ones spread better.
LEAST_BATCHES = 100


class SmallSearches:
    def __init__(
        self,
        inputs: Inputs,
        audience: Personal,
        scorer: Scorer,
        variety: Variety | None,
        workers: Workers,
    ) -> None:
        _require_addable(inputs.graph, audience.plan.settings)
        self._inputs, self._audience, self._scorer = inputs, audience, scorer
        self._problem, self._workers = audience.plan.problem(inputs, has_scorer=True), workers
        self._variety = variety

    def lists(self, tally: Tally, progress: Progress) -> Iterator[pa.Table]:
        inputs, audience = self._inputs, self._audience
        keys = inputs.catalogue.keys if audience.plan.settings.personal.reasons else None
        task = BatchTask(inputs.graph, self._problem, audience, self._scorer, self._variety, keys)
        batches = in_batches(len(audience))
        for done, (lists, own) in enumerate(self._workers(task, batches), start=1):
            progress(done / len(batches))
            tally.add(own)
            yield lists

    def fallback_lists(self, tally: Tally) -> Iterator[pa.Table]:
        if not len(members := tally.all_unserved):
            return
        fallback, served = Fallback(self._inputs, self._problem), list[int]()
        task = FallbackTask(self._inputs.graph, fallback, self._audience, self._variety)
        batches = [members[part] for part in in_batches(len(members))]
        for lists, got, less_fresh in self._workers(task, batches):
            served += got
            tally.less_fresh += less_fresh
            yield lists
        tally.fill(served)


def _require_addable(graph: Graph, settings: ListSettings) -> None:
    heaviest = float(graph.weights.max(initial=0))
    if not math.isfinite(heaviest * (1 + settings.scores.closeness) * settings.paths.sizes[-1]):
        raise InputError(f"Weights as large as {heaviest:g} cannot be added up. Scale them down.")


def in_batches(count: int) -> list[range]:
    size = int(np.clip(count // LEAST_BATCHES, *BATCH_SIZES))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
