import math

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from recommender.cohesion.sessions import Sessions
from recommender.estimates import mean
from recommender.tuning.evaluation import metrics
from tests.cohesion.plays import Played, sessions_of

LISTS = [[0, 1], [1, 2], [1, 0], [5, 6]]


def test_an_empty_place_is_a_miss():
    assert metrics.precision([1, 2], frozenset({2, 3}), places=4) == 0.25


def test_close_pairs_are_within_five_positions_in_either_order():
    pairs = metrics.ClosePairs.of(Sessions(9, np.arange(8, dtype=np.int32), np.array([0, 8])))
    assert pairs.share([5, 0, 6, 7, 8], steps=4) == 0.5
    assert pairs.share([], steps=4) == 0


def test_coverage_overlap_and_variety():
    assert np.mean(metrics.coverage(LISTS, 10)) == pytest.approx(0.5)
    assert np.mean(metrics.overlap(LISTS)) == pytest.approx((0.5 + 1 + 0.5) / 6)
    assert metrics.variety([0, 1, 2, 3], pa.array([["x"], ["x"], [], []])) == 0.75


def test_the_interval_is_students_for_independent_trials_and_copies_do_not_narrow_it():
    values = [0.0, 0.1, 0.5, 0.2]
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    assert mean(values, range(4)).margin == pytest.approx((high - low) / 2)
    assert mean(values * 5, [0, 1, 2, 3] * 5).margin == pytest.approx((high - low) / 2)
    assert mean([1.0], [0]).margin is None


def test_recall_and_ndcg():
    truth = frozenset([1, 2])
    assert metrics.recall([7, 1, 8], truth) == 0.5
    assert metrics.ndcg([2, 1, 8], truth, 3) == 1
    assert metrics.ndcg([7, 8, 1], truth, 3) == pytest.approx(0.5 / (1 + 1 / math.log2(3)))
    assert metrics.ndcg([], truth, 3) == 0


def test_a_step_runs_backwards_if_its_reverse_is_four_times_as_common():
    pairs = [[0, 1]] * 4 + [[1, 0]] + [[2, 3]] * 7 + [[3, 2]] * 2 + [[4, 5]] * 3
    history = [Played(0, items, [1] * len(items)) for items in pairs + [[0, 2, 2, 2, 6]] * 4]
    backward = metrics.BackwardSteps.of(sessions_of(history[:2]), sessions_of(history[2:]))
    steps = [(a, b) for a in range(7) for b in range(7) if backward.share([a, b], 1)]
    assert steps == [(1, 0), (2, 0), (6, 2)]
