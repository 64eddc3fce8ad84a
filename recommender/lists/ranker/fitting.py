"""Fit the ranker to a run's own plays, and check that it beats plain closeness.

The trees learn from two thirds of the held-out trials, and are checked on the others. If they win
by more than chance, trees that learnt from all trials are used, with signals counted on all plays.
Nothing of the ranker is stored.
"""

from collections.abc import Iterable, Mapping, Sequence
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
LEAST_GAIN = 0.84  # of its 95% margin: a one-sided test at 5%


class Fitted(NamedTuple):
    """`ranker` is None where plain closeness stays, and the `note` then says why.

    `counts` has the hits of the two in the check, if there was one.
    """

    ranker: Ranker | None
    note: str
    counts: Mapping[str, int]


class _Sample(NamedTuple):
    features: NDArray[np.float32]
    is_hit: Flags


def fit_ranker(inputs: Inputs, audience: Personal) -> Fitted:
    lightgbm()
    if inputs.history is None or inputs.cohesion is None:
        return _declined("the graph is ready-made, so no plays can be held out of it")
    basis = basis_of(inputs, audience)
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
    ours, plain = (_hits(checks, scores, audience) for scores in (chances, closeness))
    counts = {"ranker_hits": int(ours.sum()), "closeness_hits": int(plain.sum())}
    figures = (
        f"{counted(counts['ranker_hits'], 'hit')} in {counted(len(ours), 'held-out trial')},"
        f" against {counts['closeness_hits']:,} for plain closeness"
    )
    gain = mean((ours - plain).tolist(), [each.cluster for some in checks for each in some.trials])
    if gain is None or gain.margin is None or gain.value <= LEAST_GAIN * gain.margin:
        advice = "If that stays so, scores.ranker = false saves the time of fitting"
        return _declined(f"it did not clearly win, with {figures}. {advice}")._replace(
            counts=counts
        )
    scale = (_sum_of_best(checks, closeness) or 1) / _sum_of_best(checks, chances)
    del first, rest, checks
    ranker = Ranker(Features.count(basis, audience.plan.book), trees, scale)
    return Fitted(ranker, f"The ranker scored the candidates. It had {figures}.", counts)


def basis_of(inputs: Inputs, audience: Personal) -> Basis:
    assert inputs.history is not None
    assert inputs.cohesion is not None
    sessions = inputs.history.sessions
    return Basis(
        sessions,
        labels_of(inputs.catalogue),
        inputs.cohesion,
        audience.taste,
        has_playing_order=inputs.history.has_playing_order,
        has_one_session_per_user=len(sessions.by_user) == len(sessions),
        is_per_user=audience.is_held_out_by_user,
    )


def _declined(reason: str) -> Fitted:
    return Fitted(None, f"Plain closeness scored the candidates, and not the ranker: {reason}.", {})


def _fit(samples: Iterable[_Sample]) -> Trees:
    return Trees.fit(*map(np.concatenate, zip(*samples, strict=True)))


def _hits(checks: Sequence[Examples], scores: list[Floats], audience: Personal) -> Floats:
    """For each trial, the hits among as many of the best candidates as a list has places.

    Where closeness has fewer, a list would go on along the graph. So both pick only that many.
    """
    settings, found = audience.plan.settings, []
    places = settings.paths.sizes[0] - (not audience.reads_plays)  # A seed takes one.
    known = whole_share(1 - settings.personal.new_share, places) if audience.taste.known else 0
    for some, own in zip(checks, scores, strict=True):
        plain, rows = (
            some.found.best_first(each, places, known) for each in (some.found.closeness, own)
        )
        rows = rows.keeping(rows.places < np.minimum(plain.sizes, places)[rows.owners])
        found.append(np.bincount(rows.owners, some.is_hit[rows.node], len(some.trials)))
    return np.concatenate(found, dtype=np.float64)


def _sum_of_best(checks: Sequence[Examples], scores: list[Floats]) -> float:
    pairs = zip(checks, map(np.nan_to_num, scores), strict=True)
    return float(sum(greatest(some.found.items, own).sum() for some, own in pairs))
