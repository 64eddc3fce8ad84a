"""A job and its peers on one split."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.quality.peers import Peer, Scorer
from recommender.pipeline.job.settings import JobSettings
from recommender.store.source.reading import SourceData
from recommender.tuning.evaluation.baselines import Baselines
from recommender.tuning.evaluation.experiment import (
    Experiment,
    holdout_for,
    job_answers,
    profiles_of,
)
from recommender.tuning.evaluation.judge import Answers
from recommender.tuning.options import Split

_BATCH = 500

Setting = tuple[str, float]


class Contest:
    def __init__(
        self, source: SourceData, settings: JobSettings, split: Split, sample: int
    ) -> None:
        """`sample` is the most trials."""
        history = source.history
        assert history is not None
        holdout = holdout_for(history, settings, split)
        self._experiment = Experiment.of(
            history, holdout, source.catalogue, settings, sample, is_ordered=True
        ).with_first_trials(sample)
        self.judge = self._experiment.judge
        self.method, self._sessions = holdout.method, holdout.known
        self._inputs = inputs = self._experiment.inputs(settings.cohesion)
        self._baselines = Baselines.of(inputs, settings)
        self._profiles = profiles_of(inputs, settings)

        sessions, rows = holdout.known, holdout.known.session_of_play
        if settings.paths.per == "user":
            assert sessions.users is not None
            rows = sessions.users[rows]
        shape = rows.max() + 1, sessions.item_count
        self._x = sparse.csr_array((np.ones(len(rows)), (rows, sessions.items)), shape=shape)
        self._x.data[:] = 1

    def job(self, settings: JobSettings) -> Answers:
        """With the graph of the settings that the contest was made with."""
        return job_answers(self._inputs, settings)

    def popularity(self) -> Answers:
        return {key: self._baselines.popularity(own) for key, own in self._profiles.items()}

    def best_setting(self, peer: Peer) -> Setting | None:
        """None if the peer does not fit this data."""
        found = {setting: self.judge.worth(answers).value for setting, answers in self._all(peer)}
        return max(found, key=found.__getitem__, default=None)

    def peer(self, peer: Peer, setting: Setting) -> Answers | None:
        scorers = peer.scorers(self._sessions, self._x, setting[0])
        return next((self._answers(scorer, setting[1]) for _, scorer in scorers), None)

    def _all(self, peer: Peer) -> Iterator[tuple[Setting, Answers]]:
        for name, scorer in peer.scorers(self._sessions, self._x, None):
            for decay in peer.decays:
                yield (name, decay), self._answers(scorer, decay)

    def _answers(self, scorer: Scorer, decay: float) -> Answers:
        """Only items with a positive score, then the most played. Ties go to the more played."""
        keys, answers, order = list(self._profiles), {}, self._baselines.most_played
        fame_rank, size = np.argsort(order), self._baselines.size
        for start in range(0, len(keys), _BATCH):
            profiles = [self._profiles[key] for key in keys[start : start + _BATCH]]
            liked = [
                profile.known if profile.seed is None else np.array([profile.seed])
                for profile in profiles
            ]
            weights = np.concatenate(
                [decay ** np.arange(len(items), dtype=float) for items in liked]
            )
            plays = sparse.csr_array(
                (weights, np.concatenate(liked), np.cumsum([0, *map(len, liked)])),
                shape=(len(liked), len(order)),
            )
            found = scorer(plays)
            for row, (key, profile) in enumerate(zip(keys[start:], profiles, strict=False)):
                items, scores = _best(found, row, size + len(liked[row]))
                ranked = items[np.lexsort((fame_rank[items], -scores))]
                answers[key] = self._baselines.first_of(ranked, profile)
        return answers


def _best(found: Any, row: int, most: int) -> tuple[Any, Any]:
    """A row's items with the `most` highest positive scores, and any that tie with them."""
    if not isinstance(found, np.ndarray):
        entries = slice(*found.indptr[row : row + 2])
        items, scores = found.indices[entries], found.data[entries]
    else:
        items, scores = np.arange(found.shape[1]), found[row]
    least = np.partition(scores, -most)[-most] if len(scores) > most else 0
    is_kept = (scores >= least) & (scores > 0)
    return items[is_kept], scores[is_kept]
