from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls

from recommender.cohesion import slim
from recommender.cohesion.settings import CohesionSettings
from tests.cohesion import plays
from tests.cohesion.plays import ITEM_COUNT, Played, edges_of

any_settings = st.builds(
    CohesionSettings,
    measure=st.just("slim"),
    min_weight=st.just(0),
    damping=st.sampled_from([0, 0.3]),
    **plays.any_thresholds | {"max_session_size": st.just(100)},
)


def weights_of(history, job, block=10_000):
    matrix = np.zeros((ITEM_COUNT, ITEM_COUNT))
    for pair, (weight, _) in edges_of(history, job, block).items():
        matrix[pair] = weight
    return matrix


def gram_by_definition(history, job):
    rows = {}
    for owner, items, weight in plays.counted_sessions(history, job):
        row = rows.setdefault(owner, np.zeros(ITEM_COUNT))
        row[items] = np.maximum(row[items], weight)
    gram, users = np.zeros((2, ITEM_COUNT, ITEM_COUNT))
    for row in rows.values():
        gram += np.minimum.outer(row, row)
        users += np.outer(row > 0, row > 0)
    is_attested = users >= max(job.min_support, job.min_users)
    return np.where(is_attested | np.eye(ITEM_COUNT, dtype=bool), gram, 0)


@pytest.mark.slow
@settings(max_examples=200)
@given(plays.any_history, any_settings, plays.any_block)
def test_each_items_weights_meet_the_conditions_of_optimality(history, job, block):
    """The gradient is zero where a weight is positive, and no weight at zero would gain."""
    gram, found = gram_by_definition(history, job), weights_of(history, job, block)
    found *= np.maximum(gram.diagonal(), 1) ** job.damping
    gradient = (gram + np.diag(job.shrink + gram.diagonal())) @ found - gram
    is_chosen = (gram > 0) & ~np.eye(ITEM_COUNT, dtype=bool)
    assert not found[~is_chosen].any()
    assert np.abs(gradient[found > 0]).max(initial=0) < 1e-3
    assert gradient[is_chosen].min(initial=0) > -1e-3


@pytest.mark.parametrize("most", [2, 6])
def test_against_non_negative_least_squares_on_the_plays_themselves(most):
    played = np.random.default_rng(0).random((60, ITEM_COUNT)) < np.linspace(0.2, 0.7, ITEM_COUNT)
    baskets = [np.flatnonzero(row).tolist() for row in played]
    history = [Played(user, own, [1] * len(own)) for user, own in enumerate(baskets) if own]
    job = CohesionSettings(
        measure="slim", min_support=1, min_weight=0, shrink=4, max_neighbours=most
    )

    x, expected = played.astype(float), np.zeros((ITEM_COUNT, ITEM_COUNT))
    for b in range(ITEM_COUNT):
        closeness = x[:, b] @ x / x.sum(axis=0) ** 0.25
        closest = [a for a in np.argsort(-closeness, kind="stable") if a != b][:most]
        system = np.vstack([x[:, closest], np.diag(np.sqrt(4 + x[:, closest].sum(axis=0)))])
        expected[closest, b] = nnls(system, np.append(x[:, b], np.zeros(most)))[0]
    expected[expected < np.sort(expected)[:, [-most]]] = 0
    assert weights_of(history, job) == pytest.approx(expected, abs=1e-4)


def test_an_entry_that_neither_item_keeps_counts_as_zero():
    """1 and 2 always come with 0, but each keeps only its edges to 0 and to a hit of its own."""
    baskets = [[0, 1, 2], [0, 1, 3], [0, 2, 4], [1, 3], [2, 4]]
    history = [Played(user, own, [1] * len(own)) for user, own in enumerate(baskets)]
    job = CohesionSettings(measure="slim", min_support=1, min_weight=0, max_neighbours=2)
    assert weights_of(history, job)[1, 0] == pytest.approx(2 / 7, abs=1e-4)
    with mock.patch.object(slim, "GRAM_ENTRIES_PER_NEIGHBOUR", 1):
        assert weights_of(history, job)[1, 0] == pytest.approx(2 / 6)


def test_a_user_with_too_many_items_keeps_the_most_popular():
    history = [Played(0, own, [1, 1]) for own in ([0, 1], [2, 3])] + [Played(1, [1, 3], [1, 1])]
    job = CohesionSettings(measure="slim", min_support=1, min_weight=0, max_session_size=2)
    assert {pair: n for pair, (_, n) in edges_of(history, job).items()} == {(1, 3): 2, (3, 1): 2}
