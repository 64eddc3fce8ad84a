from collections import defaultdict
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.cohesion import transition
from recommender.cohesion.settings import CohesionSettings
from tests.cohesion import plays
from tests.cohesion.plays import ITEM_COUNT, Played, edges_of

any_settings = st.builds(
    CohesionSettings,
    measure=st.just("transition"),
    min_weight=st.sampled_from([0, 0.123]),
    window=st.none() | st.integers(1, 4),
    decay=st.sampled_from([0.5, 1]),  # sums of these are exact, so ties are real
    reverse=st.sampled_from([0, 0.25, 1]),
    smoothing=st.sampled_from([0, 3]),
    damping=st.sampled_from([0, 0.3]),
    **plays.any_thresholds,
)


def counts_by_definition(history, job):
    counts, played = np.zeros((ITEM_COUNT, ITEM_COUNT)), np.zeros(ITEM_COUNT)
    sessions, owners = defaultdict(set), defaultdict(set)
    for number, (owner, items, weight) in enumerate(plays.counted_sessions(history, job)):
        for place, a in enumerate(items):
            played[a] += weight
            for share, side in ((1, items[place + 1 :]), (job.reverse, items[:place][::-1])):
                near = side[: job.window or 20] if share else []
                for b in set(near) - {a}:
                    counts[a, b] += share * weight * job.decay ** near.index(b)
                    sessions[a, b].add(number)
                    owners[a, b].add(owner)
    for pair in list(sessions):
        if len(sessions[pair]) < job.min_support or len(owners[pair]) < job.min_users:
            counts[pair] = 0
    return counts, played, sessions


def by_definition(history, job, lenders):
    counts, played, sessions = counts_by_definition(history, job)
    steps = np.zeros_like(counts)
    for a in np.flatnonzero(counts.sum(axis=1)):
        best = np.argsort(-counts[a], kind="stable")[:lenders]
        steps[a, best] = counts[a, best] / counts[a, best].sum()
    edges = {}
    for a in np.flatnonzero(played):
        for b in set(range(ITEM_COUNT)) - {a}:
            borrowed = job.smoothing * counts[a].sum() / played[a] * (steps @ steps)[a, b]
            weight = (counts[a, b] + borrowed) / (played[a] + job.smoothing + job.shrink)
            weight /= max(played[b], 1) ** job.damping
            if weight > 0 and weight >= job.min_weight:
                edges[a, b] = pytest.approx((weight, len(sessions[a, b])))
    return edges


@pytest.mark.slow
@settings(max_examples=400)
@given(plays.any_history, any_settings, plays.any_block, st.sampled_from([1, 2, 50]))
def test_edges_equal_their_definition(history, job, block, lenders):
    lenders = 50 if job.half_life else lenders  # weighted sums are rounded, which breaks ties
    with mock.patch.object(transition, "LENDERS", lenders):
        assert edges_of(history, job, block) == by_definition(history, job, lenders)


@given(plays.any_history, any_settings, st.integers(1, 5))
def test_max_neighbours_keeps_each_items_heaviest(history, job, most):
    whole = edges_of(history, job)
    expected = [
        pair
        for item in range(ITEM_COUNT)
        for pair in sorted((p for p in whole if p[0] == item), key=lambda p: (-whole[p][0], p))[
            :most
        ]
    ]
    cut = edges_of(history, job.changed({"max_neighbours": most}))
    assert cut == {pair: whole[pair] for pair in expected}


def test_a_worked_example():
    """0 is played once, before 1. It borrows 1's way on to 2, which it has never met."""
    history = [Played(0, [0, 1], [1, 1])] + [Played(0, [1, 2], [1, 1])] * 3
    job = CohesionSettings(measure="transition", min_support=1, reverse=0, smoothing=1)
    assert edges_of(history, job) == {
        (0, 1): (1 / 2, 1),
        (0, 2): (1 / 2, 0),
        (1, 2): (pytest.approx(3 / 5), 3),
    }
