"""A job and its peers on one split."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from benchmarks.quality.peers import Peer, Scorer
from recommender.pipeline.job.settings import JobSettings
from recommender.store.source.reading import SourceData
from recommender.tuning.evaluation.baselines import Baselines, Recommender, sequential_rules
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
        inputs = self._experiment.inputs(settings.cohesion)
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
        return job_answers(self._experiment.inputs(settings.cohesion), settings)

    def baselines(self, *, is_ordered: bool) -> dict[str, Answers]:
        methods: dict[str, Recommender] = {
            "popularity": self._baselines.popularity,
            "the job's nearest neighbours": self._baselines.nearest_neighbours,
        }
        if is_ordered:
            rules = sequential_rules(self._sessions)
            methods["sequential rules"] = self._baselines.after_latest(rules)
        return {
            name: {key: recommend(profile) for key, profile in self._profiles.items()}
            for name, recommend in methods.items()
        }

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
            rows = zip(keys[start:], profiles, liked, scorer(plays), strict=False)
            for key, profile, own, scores in rows:
                scores[own] = 0
                items = np.flatnonzero(scores > 0)
                if len(items) > size:
                    items = items[scores[items] >= np.partition(scores[items], -size)[-size]]
                ranked = items[np.lexsort((fame_rank[items], -scores[items]))]
                answers[key] = self._baselines.first_of(ranked, profile)
        return answers
