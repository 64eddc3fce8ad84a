"""The fit, its check on held-out plays, and what may reach a feature."""

import re

import numpy as np
import pytest
from scipy import sparse

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.settings import CohesionSettings
from recommender.lists.next_items.features import Features
from recommender.lists.next_items.learned_score import Candidates
from recommender.lists.next_items.learning import CUTOFF, learn
from recommender.lists.next_items.softmax import fit_softmax
from recommender.lists.settings import NextSettings
from recommender.parallel import threads
from recommender.paths.graph import Graph
from tests.lists.next_items.plays import ITEMS, as_sessions, habits

COHESION = CohesionSettings(measure="transition", min_support=1, min_weight=0)
SETTINGS = NextSettings(learn=True, neighbours=30)


def verdict_on(sessions, **changes):
    cohesion = COHESION.model_copy(update=changes)
    edges = cohesion_edges(sessions, cohesion)
    return learn(Graph(sessions.item_count, *edges[:3], True), sessions, cohesion, SETTINGS)


def figures(verdict):
    """The hit rate and MRR of the learned score, and then of the plain one."""
    return [float(each) / 100 for each in re.findall(r"([\d.]+)%", verdict.note)]


def test_it_learns_a_habit_and_does_so_alike_each_time():
    first, second = (verdict_on(as_sessions(habits())) for _ in range(2))
    assert first.note.startswith("next_items uses the learned score.")
    assert figures(first)[1] > 1.15 * figures(first)[3]
    ages = [first.score.coefficients[f"repeat_age_{band}"] for band in range(5)]
    assert np.argmax(ages) == 2
    assert first.record == second.record
    assert np.array_equal(first.score.last_gains, second.score.last_gains)


@pytest.mark.parametrize("seed", range(3))
def test_shuffled_outcomes_gain_nothing(seed):
    """Most pairs are played once at most, so a feature that had seen an outcome would name it."""
    plays = habits(items=1_000)
    shuffled = np.random.default_rng(seed).permutation(plays.ravel()).reshape(plays.shape)
    verdict = verdict_on(as_sessions(shuffled, 1_000))
    assert verdict.score is None
    assert verdict.note.startswith("next_items uses the plain score")
    assert figures(verdict)[0] < 2 * CUTOFF / 1_000


def test_the_plays_that_check_the_score_do_not_shape_it():
    plays = habits()
    before = verdict_on(as_sessions(plays))
    plays[481::2, -3:] = 7
    after = verdict_on(as_sessions(plays))
    assert after.score.coefficients == before.score.coefficients
    assert figures(after) != figures(before)
    plays[480::2, -3:] = 7
    assert verdict_on(as_sessions(plays)).score.coefficients != before.score.coefficients


def test_a_score_that_fits_its_own_plays_and_no_others_is_dropped():
    plays = habits()
    plays[480::2] = (plays[480::2, :1] - np.arange(12)) % ITEMS  # the fit sees them run backwards
    verdict = verdict_on(as_sessions(plays))
    assert verdict.score is None
    assert figures(verdict)[1] < figures(verdict)[3]


@pytest.mark.parametrize(
    ("rows", "changes", "reason"),
    [
        (habits(1), {}, "only 0 plays to predict"),
        (habits(100), {}, "plays to predict, not 200"),
        ([[0, 1], *habits()], {"max_session_size": 11}, "only 0 plays to predict"),
        (habits(), {"min_support": 10_000}, "has no edges"),
        ([*habits(480, size=1), *habits(120)], {}, "give no edge"),
        (habits(10, 300), {}, "not clearly better"),  # one session is no sample
    ],
)
def test_too_little_evidence_keeps_the_plain_score(rows, changes, reason):
    verdict = verdict_on(as_sessions(rows), **changes)
    assert verdict.score is None
    assert reason in verdict.note


def test_no_score_is_fitted_on_fewer_users_than_min_users():
    sessions = as_sessions(habits(), users=np.minimum(np.arange(600), 480))
    assert "fewer users than cohesion.min_users" in verdict_on(sessions, min_users=2).note


def test_no_feature_shows_what_too_few_users_played():
    """Both users play 0 and later 1. Only one plays them in a row, and only that one plays 7."""
    rows = [[0, 2, 3, 4, 5, 6, 1], [0, 1, 7, 7, 7]]
    edges = sparse.csr_array(([1.0], ([0], [1])), (8, 8))

    def features(min_users):
        cohesion = COHESION.model_copy(update={"min_users": min_users})
        return Features.of(edges, as_sessions(rows, 8, users=[0, 1]), cohesion, threads)

    open_, private = features(1), features(2)
    assert open_.of_items[:, 7].all()
    assert not private.of_items[:, 7].any()
    assert open_.of_edges[[3, 5]].all()
    assert not private.of_edges[3:7].any()


def test_folding_keeps_the_fitted_score():
    sessions, rng = as_sessions(habits(40)), np.random.default_rng(0)
    edges = sparse.random_array((ITEMS, ITEMS), density=0.1, format="csr", random_state=rng)
    features = Features.of(edges, sessions, COHESION, threads)
    found = Candidates.of(features.edges, sessions, SETTINGS)
    columns, terms = np.array([*features.columns(found)]), found.terms(features.edges.data)
    linear, named = rng.normal(size=len(columns)), {name: rng.normal() for name in terms}
    expected = linear @ columns + sum(named[name] * term for name, term in terms.items())
    scores = features.folded(linear, named).after(sessions, SETTINGS)
    assert scores.data == pytest.approx(expected, abs=1e-4)


def test_the_fit_finds_the_coefficients_that_made_the_choices():
    rng, truth = np.random.default_rng(0), np.array([1.5, -0.5, 0])
    features, offsets = rng.normal(size=(5_000, 6, 3)), rng.normal(size=(5_000, 6))
    utility = features @ truth + offsets + rng.gumbel(size=offsets.shape)
    is_chosen = utility == utility.max(axis=1, keepdims=True)
    groups = 3 * np.arange(5_000).repeat(6)
    found = fit_softmax(features.reshape(-1, 3), groups, is_chosen.ravel(), offsets.ravel())
    assert found == pytest.approx(truth, abs=0.06)
