"""Fit the ranker to a run's own plays, and check that it beats plain closeness.

The trees learn from two thirds of the held-out trials, and are checked on the others. If they win
by a standard error, they learn again from all trials, and the signals are counted on all plays.
Nothing of the ranker is stored.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recommender.estimates import mean
from recommender.jit.kernels import Flags, Floats
from recommender.lists.audiences.personal import Personal
from recommender.lists.inputs import Inputs
from recommender.lists.labels import labels_of
from recommender.lists.ranker.examples import Examples, examples
from recommender.lists.ranker.features import Features
from recommender.lists.ranker.products import greatest
from recommender.lists.ranker.scorer import Ranker
from recommender.lists.ranker.signals.signal import Basis
from recommender.lists.ranker.trees import MISSES_PER_SAMPLE, Trees, lightgbm
from recommender.parallel import threads
from recommender.paths.rules import whole_share
from recommender.wording import counted

LEAST_TRIALS = 300
LEAST_HITS = 100
LEAST_GAIN = 0.5  # of its 95% margin, which is about a standard error


class Fitted(NamedTuple):
    """`ranker` is None where plain closeness stays. The `note` says which, and why."""

    ranker: Ranker | None
    note: str


class _Sample(NamedTuple):
    features: NDArray[np.float32]
    is_hit: Flags


def fit_ranker(inputs: Inputs, audience: Personal) -> Fitted:
    lightgbm()
    if inputs.history is None or inputs.cohesion is None:
        return _declined("the graph is ready-made, so no plays can be held out of it")
    basis = Basis(
        inputs.history.sessions,
        labels_of(inputs.catalogue),
        inputs.cohesion,
        audience.taste,
        inputs.history.has_playing_order,
        audience.is_held_out_by_user,
    )
    rng, count, checks = np.random.default_rng(0), 0, list[Examples]()
    first, rest = list[_Sample](), list[_Sample]()
    for some in examples(inputs, audience, basis):
        kept = some.is_hit | (rng.random(len(some.is_hit)) < 1 / MISSES_PER_SAMPLE)
        sample = _Sample(some.found.features[kept], some.is_hit[kept])
        (rest if some.are_for_checking else first).append(sample)
        checks += [some] * some.are_for_checking
        count += len(some.trials)
    hits = sum(int(sample.is_hit.sum()) for sample in first)
    if count < LEAST_TRIALS or hits < LEAST_HITS or not checks:
        found = f"{counted(count, 'trial')} with {counted(hits, 'hit')}"
        needed = f"{LEAST_TRIALS} with {LEAST_HITS}"
        return _declined(f"the held-out plays give {found} to learn from, and it needs {needed}")

    # Each fit has one thread, so the second costs no time where there is another core.
    tried, trees = threads(_fit, [first, first + rest])
    chances = list(threads(tried.chances, [some.found.features for some in checks]))
    closeness = [some.found.closeness for some in checks]
    wins, figures = _compare(checks, chances, closeness, audience)
    if not wins:
        return _declined(f"it did not win clearly, with {figures}")
    scale = (_sum_of_best(checks, closeness) or 1) / _sum_of_best(checks, chances)
    del first, rest, checks
    ranker = Ranker(Features.count(basis, audience.plan.book), trees, scale)
    return Fitted(ranker, f"The ranker scored the candidates. It had {figures}.")


def _declined(reason: str) -> Fitted:
    return Fitted(None, f"Plain closeness scored the candidates, and not the ranker: {reason}.")


def _fit(samples: Iterable[_Sample]) -> Trees:
    return Trees.fit(*map(np.concatenate, zip(*samples, strict=True)))


def _compare(
    checks: Sequence[Examples], ours: list[Floats], plain: list[Floats], audience: Personal
) -> tuple[bool, str]:
    """Whether our scores put more hits among a list's worth of best candidates, and the figures."""
    settings = audience.plan.settings
    places = settings.paths.sizes[0] - (not audience.reads_plays)  # A seed takes one.
    known = whole_share(1 - settings.personal.new_share, places) if audience.taste.known else 0

    def precisions(some: Examples, scores: Floats) -> Floats:
        rows = some.found.best_first(scores, places, known)
        rows = rows.keeping(rows.places < places)
        return np.bincount(rows.owners, some.is_hit[rows.node], len(some.trials)) / places

    new, old = (np.concatenate(list(map(precisions, checks, each))) for each in (ours, plain))
    gain = mean((new - old).tolist(), [trial.cluster for some in checks for trial in some.trials])
    assert gain is not None
    figures = (
        f"a precision of {new.mean():.4f} on {counted(len(new), 'held-out trial')},"
        f" against {old.mean():.4f} for plain closeness"
    )
    return gain.margin is not None and gain.value > LEAST_GAIN * gain.margin, figures


def _sum_of_best(checks: Sequence[Examples], scores: list[Floats]) -> float:
    pairs = zip(checks, map(np.nan_to_num, scores), strict=True)
    return float(sum(greatest(some.found.items, own).sum() for some, own in pairs))
