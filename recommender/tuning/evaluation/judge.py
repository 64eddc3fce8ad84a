"""Score one method's lists, with 95% confidence intervals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import pyarrow as pa

from recommender.estimates import Estimate, mean
from recommender.lists.audiences.trials import Trial
from recommender.tuning.evaluation import metrics
from recommender.tuning.evaluation.metrics import BackwardSteps, ClosePairs, Items

Answers = Mapping[str, Items]


@dataclass(frozen=True, kw_only=True)
class Scorecard:
    """One method's metrics.

    `behind_job` is the job's `Judge.objective` less this method's, paired by trial.
    """

    method: str
    hit_rate: Estimate | None = None
    mrr: Estimate | None = None
    precision: Estimate | None = None
    behind_job: Estimate | None = None
    recall: Estimate | None = None
    ndcg: Estimate | None = None
    served: Estimate | None = None
    close_pairs: Estimate | None = None
    backward_steps: Estimate | None = None
    coverage: Estimate | None = None
    artist_variety: Estimate | None = None
    overlap: Estimate | None = None


@dataclass(frozen=True, eq=False)
class Judge:
    """`skipped` is 1 where lists open with their seed, which is no recommendation.

    The sets of steps are None where plays have no order, and `artists` where items have none.
    """

    trials: Sequence[Trial]
    size: int
    skipped: int
    close_pairs: ClosePairs | None
    backward_steps: BackwardSteps | None
    catalogue_size: int
    artists: pa.Array | None

    objective: ClassVar[str] = "precision"

    def score(self, method: str, answers: Answers, job: Answers) -> Scorecard:
        places = self.size - self.skipped
        lists = [answers.get(trial.owner, ()) for trial in self.trials]
        return Scorecard(
            method=method,
            precision=self._over_trials(self._accuracy(self._precision, answers)),
            behind_job=None if answers is job else self.gain(job, answers),
            recall=self._over_trials(self._accuracy(metrics.recall, answers)),
            ndcg=self._over_trials(self._accuracy(partial(metrics.ndcg, places=places), answers)),
            served=self._over_trials([float(len(items) == self.size) for items in lists]),
            close_pairs=self._over_trials(self._shares(self.close_pairs, lists)),
            backward_steps=self._over_trials(self._shares(self.backward_steps, lists)),
            **self._spread([items[self.skipped :] for items in answers.values()]),
        )

    def describe(self, method: str, lists: Sequence[Items]) -> Scorecard:
        """For lists that answer no trial, because they are for everybody."""
        return Scorecard(
            method=method,
            close_pairs=_mean(self._shares(self.close_pairs, lists)),
            backward_steps=_mean(self._shares(self.backward_steps, lists)),
            **self._spread(lists),
        )

    def worth(self, answers: Answers) -> Estimate:
        """The mean of the `objective` over the trials."""
        return self.gain(answers, {})

    def gain(self, better: Answers, worse: Answers, comparisons: int = 1) -> Estimate:
        """The mean difference in the `objective` between two methods, paired by trial."""
        ours, theirs = (self._accuracy(self._worth, answers) for answers in (better, worse))
        gains = [first - second for first, second in zip(ours, theirs, strict=True)]
        estimate = self._over_trials(gains, comparisons)
        assert estimate is not None
        return estimate

    def _worth(self, items: Items, truth: frozenset[int]) -> float:
        return self._precision(items, truth)

    def _precision(self, items: Items, truth: frozenset[int]) -> float:
        return metrics.precision(items, truth, self.size - self.skipped)

    def _accuracy(
        self, metric: Callable[[Items, frozenset[int]], float], answers: Answers
    ) -> list[float]:
        return [metric(answers.get(t.owner, ())[self.skipped :], t.truth) for t in self.trials]

    def _over_trials(self, values: list[float], comparisons: int = 1) -> Estimate | None:
        return mean(values, [trial.cluster for trial in self.trials], comparisons)

    def _shares(
        self, steps: ClosePairs | BackwardSteps | None, lists: Sequence[Items]
    ) -> list[float]:
        return [steps.share(items, self.size - 1) for items in lists] if steps else []

    def _spread(self, lists: Sequence[Items]) -> dict[str, Estimate | None]:
        lists = [items for items in lists if items]
        varieties = []
        if self.artists is not None:
            varieties = [metrics.variety(items, self.artists) for items in lists]
        return {
            "coverage": _mean(metrics.coverage(lists, self.catalogue_size)),
            "artist_variety": _mean(varieties),
            "overlap": _mean(metrics.overlap(lists)),
        }


class OrderJudge(Judge):
    """For `tune`, which also chooses how much the order of a list counts."""

    objective = "precision + NDCG"

    def _worth(self, items: Items, truth: frozenset[int]) -> float:
        return self._precision(items, truth) + metrics.ndcg(items, truth, self.size - self.skipped)


class NextItemJudge(Judge):
    """For trials whose truth is the one item played next."""

    objective = "hit rate + MRR"  # tuning for MRR alone would lower the hit rate

    def score(self, method: str, answers: Answers, job: Answers) -> Scorecard:
        return Scorecard(
            method=method,
            hit_rate=self._over_trials(self._accuracy(metrics.recall, answers)),
            mrr=self._over_trials(self._accuracy(metrics.reciprocal_rank, answers)),
            behind_job=None if answers is job else self.gain(job, answers),
            coverage=_mean(metrics.coverage(list(answers.values()), self.catalogue_size)),
        )

    def _worth(self, items: Items, truth: frozenset[int]) -> float:
        return metrics.recall(items, truth) + metrics.reciprocal_rank(items, truth)


def _mean(values: list[float]) -> Estimate | None:
    return mean(values, range(len(values)))
