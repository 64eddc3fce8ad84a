"""Score one method's lists."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa

from recommender.lists.evaluation import metrics
from recommender.lists.evaluation.estimate import Estimate, mean
from recommender.lists.evaluation.metrics import ClosePairs, Items
from recommender.lists.evaluation.trials import Trial

Answers = Mapping[str, Items]


@dataclass(frozen=True)
class Scorecard:
    """`behind_job` is the job's precision less this method's, trial by trial."""

    method: str
    precision: Estimate | None
    behind_job: Estimate | None
    close_pairs: Estimate | None
    coverage: Estimate | None
    artist_variety: Estimate | None
    overlap: Estimate | None


@dataclass(frozen=True, eq=False)
class Judge:
    """`skipped` is 1 where lists open with their seed, which is no recommendation.

    `close_pairs` is None where plays have no order, and `artists` where items have none.
    """

    trials: Sequence[Trial]
    size: int
    skipped: int
    close_pairs: ClosePairs | None
    catalogue_size: int
    artists: pa.Array | None

    def score(self, method: str, answers: Answers, job: Answers) -> Scorecard:
        clusters = [trial.cluster for trial in self.trials]
        precisions = self._precisions(answers)
        gaps = [ours - its for ours, its in zip(self._precisions(job), precisions, strict=True)]
        pairs = self._close_shares([answers.get(trial.owner, ()) for trial in self.trials])
        return Scorecard(
            method,
            mean(precisions, clusters),
            None if answers is job else mean(gaps, clusters),
            mean(pairs, clusters),
            *self._spread([items[self.skipped :] for items in answers.values()]),
        )

    def describe(self, method: str, lists: Sequence[Items]) -> Scorecard:
        """For lists that answer no trial, because they are for everybody."""
        pairs = _mean(self._close_shares(lists))
        return Scorecard(method, None, None, pairs, *self._spread(lists))

    def _precisions(self, answers: Answers) -> list[float]:
        places = self.size - self.skipped
        return [
            metrics.precision(answers.get(trial.owner, ())[self.skipped :], trial.truth, places)
            for trial in self.trials
        ]

    def _close_shares(self, lists: Sequence[Items]) -> list[float]:
        if self.close_pairs is None:
            return []
        return [self.close_pairs.share(items, self.size - 1) for items in lists]

    def _spread(
        self, lists: Sequence[Items]
    ) -> tuple[Estimate | None, Estimate | None, Estimate | None]:
        lists = [items for items in lists if items]
        varieties = []
        if self.artists is not None:
            varieties = [metrics.variety(items, self.artists) for items in lists]
        coverages = metrics.coverage(lists, self.catalogue_size)
        return _mean(coverages), _mean(varieties), _mean(metrics.overlap(lists))


def _mean(values: list[float]) -> Estimate | None:
    return mean(values, range(len(values)))
