"""Half-life and users. test_build.py has the measures of overlap without them."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.errors import InputError
from tests.cohesion import plays
from tests.cohesion.plays import Played, edges_of

any_settings = st.builds(
    CohesionSettings,
    measure=st.sampled_from(["dice", "jaccard", "cosine", "conditional"]),
    min_weight=st.just(0),
    directed=st.booleans(),
    window=st.none() | st.integers(1, 4),
    **plays.any_thresholds,
)


def by_definition(history, job):
    mass, shared, owners = Counter(), defaultdict(list), defaultdict(set)
    for owner, items, weight in plays.counted_sessions(history, job):
        mass.update(dict.fromkeys(items, weight))
        pairs = {
            (a, b) if job.directed else (min(a, b), max(a, b))
            for i, a in enumerate(items)
            for b in items[i + 1 : i + 1 + (job.window or len(items))]
            if a != b
        }
        for pair in pairs:
            shared[pair].append(weight)
            owners[pair].add(owner)

    def weigh(n, x, y):
        return {
            "dice": 2 * n / (x + y + job.shrink),
            "jaccard": n / (x + y - n + job.shrink),
            "cosine": n / (math.sqrt(x * y) + job.shrink),
            "conditional": n / ((x if job.directed else max(x, y)) + job.shrink),
        }[job.measure]

    return {
        (a, b): pytest.approx((weigh(sum(weights), mass[a], mass[b]), len(weights)))
        for (a, b), weights in shared.items()
        if len(weights) >= job.min_support and len(owners[a, b]) >= job.min_users
    }


@pytest.mark.slow
@settings(max_examples=300)
@given(plays.any_history, any_settings, plays.any_block)
def test_edges_equal_their_definition(history, job, block):
    assert edges_of(history, job, block) == by_definition(history, job)


@pytest.mark.parametrize("measure", ["dice", "transition", "slim"])
def test_one_person_on_repeat_makes_no_edge(measure):
    history = [Played(0, [0, 1], [1, 1])] * 9 + [Played(user, [2, 3], [1, 1]) for user in (1, 2)]
    job = CohesionSettings(measure=measure, min_support=1, min_weight=0, min_users=2)
    assert {frozenset(pair) for pair in edges_of(history, job)} == {frozenset([2, 3])}


@pytest.mark.parametrize("measure", ["dice", "transition", "slim"])
def test_plays_far_older_than_the_half_life_are_still_finite(measure):
    history = [Played(0, [0, 1, 2], [9_000] * 3), Played(1, [2, 3], [1, 1])]
    job = CohesionSettings(measure=measure, min_support=1, min_weight=0, half_life="1s")
    found = edges_of(history, job)
    assert (2, 3) in found
    assert all(0 < weight < 2 for weight, _ in found.values())


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"half_life": "9d"}, "half_life needs plays with times"), ({"min_users": 2}, "with users")],
)
def test_a_key_is_refused_where_the_plays_lack_what_it_reads(keys, message):
    sessions = Sessions(2, np.array([0, 1], np.int32), np.array([0, 2]))
    with pytest.raises(InputError, match=message):
        cohesion_edges(sessions, CohesionSettings(**keys))
