import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.lists.ordering import best_order
from recommender.paths.problem import Limits


@given(
    st.integers(1, 6),
    st.integers(0, 2**32),
    st.booleans(),
    st.sampled_from(["heaviest", "lightest"]),
)
def test_against_brute_force(count, seed, directed, objective):
    weights = np.random.default_rng(seed).choice([np.nan, np.nan, 0, 0.5, 1, 3], (count, count))
    if not directed:
        weights = np.where(np.tri(count), weights.T, weights)
    np.fill_diagonal(weights, np.nan)
    linked = [n for n in range(count) if not np.isnan([*weights[n], *weights[:, n]]).all()]

    def cost(places):
        steps = [weights[step] for step in pairwise(places)]
        total = np.nansum(steps)
        return (0, -total) if objective == "heaviest" else (sum(map(math.isnan, steps)), total)

    found = best_order(weights, objective, Limits(), directed=directed)
    assert found.is_exact
    assert found.places[len(linked) :] == sorted(set(range(count)) - set(linked))
    assert sorted(found.places[: len(linked)]) == linked
    assert cost(found.places[: len(linked)]) == pytest.approx(min(map(cost, permutations(linked))))
    steps = [weights[step] for step in pairwise(found.places)]
    assert found.step_weights == [None if math.isnan(step) else step for step in steps]


def test_an_order_that_nothing_beats_is_kept():
    weights = np.where(np.eye(5), np.nan, 1)
    assert best_order(weights, "heaviest", Limits(), directed=True).places == [0, 1, 2, 3, 4]
