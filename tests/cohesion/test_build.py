import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings

ITEM_COUNT = 7

any_settings = st.builds(
    CohesionSettings,
    measure=st.sampled_from(["dice", "jaccard", "cosine", "conditional"]),
    min_support=st.integers(1, 3),
    min_weight=st.sampled_from([0, 0.1, 0.5, 1]),
    shrink=st.sampled_from([0, 2.5]),
    directed=st.booleans(),
    window=st.none() | st.integers(1, 4),
    max_neighbours=st.none() | st.integers(1, 3),
    max_session_size=st.sampled_from([5, 100]),
)
any_playlists = st.lists(st.lists(st.integers(0, ITEM_COUNT - 1), max_size=9), max_size=9)


def edges_of(playlists, settings, **options):
    items = np.array([item for playlist in playlists for item in playlist], np.int32)
    offsets = np.cumsum([0, *map(len, playlists)])
    edges = cohesion_edges(Sessions(ITEM_COUNT, items, offsets), settings, **options)
    return sorted(zip(*(column.tolist() for column in edges), strict=True))


def edges_by_definition(playlists, settings):
    playlists = [p for p in playlists if len(p) <= settings.max_session_size]
    popularity = Counter(item for playlist in playlists for item in set(playlist))
    support = Counter()
    for playlist in playlists:
        pairs = {
            (a, b)
            for i, a in enumerate(playlist)
            for j, b in enumerate(playlist)
            if a != b
            and abs(i - j) <= (settings.window or math.inf)
            and (i < j or not settings.directed)
        }
        support.update(pairs)

    rows = {item: [] for item in popularity}
    for (a, b), shared in support.items():
        x, y, shrink = popularity[a], popularity[b], settings.shrink
        weight = {
            "dice": 2 * shared / (x + y + shrink),
            "jaccard": shared / (x + y - shared + shrink),
            "cosine": shared / (math.sqrt(x * y) + shrink),
            "conditional": shared / ((x if settings.directed else max(x, y)) + shrink),
        }[settings.measure]
        if shared >= settings.min_support and weight >= settings.min_weight:
            rows[a].append((-weight, -shared, b))
    return sorted(
        {
            (*((a, b) if settings.directed else sorted((a, b))), -weight, -shared)
            for a, row in rows.items()
            for weight, shared, b in sorted(row)[: settings.max_neighbours]
        }
    )


@pytest.mark.slow
@hypothesis_settings(max_examples=400)
@given(any_playlists, any_settings, st.sampled_from([1, 10, 1000]))
def test_edges_equal_their_definition_whatever_the_block_size(playlists, settings, block):
    found = edges_of(playlists, settings, entries_per_block=block)
    assert found == edges_by_definition(playlists, settings)


def test_an_item_counts_once_per_session():
    playlists = [[0, 1, 0, 1, 0], [0, 1], [0, 2]]
    assert edges_of(playlists, CohesionSettings()) == [(0, 1, pytest.approx(0.8), 2)]


def test_min_weight_is_inclusive():
    playlists = [[0, 1]] * 2 + [[0]] * 36
    assert edges_of(playlists, CohesionSettings(min_weight=0.1)) == [(0, 1, 0.1, 2)]


@given(any_playlists, any_settings, st.sampled_from([1, 1_000]))
def test_the_compiled_count_for_large_data_gives_the_same_edges(playlists, settings, entries):
    settings = settings.changed({"window": None, "directed": False, "max_neighbours": 2})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("recommender.cohesion.overlap.LEAST_PAIRS_TO_COMPILE_FOR", 0)
        found = edges_of(playlists, settings, entries_per_block=entries)
    assert found == edges_by_definition(playlists, settings)
