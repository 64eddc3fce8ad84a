import numpy as np
import pytest

from recommender.cohesion.settings import CohesionSettings
from recommender.cohesion.stray_times import is_stray
from recommender.store.source.reading import read_source
from recommender.store.source.settings import SourceSettings
from tests.cohesion.plays import DAY, NOW, Played, edges_of


@pytest.mark.parametrize(
    ("ages", "strays"),
    [
        ([], []),
        ([-1, -2], [-1, -2]),
        ([1, 9_000], []),  # neither can be told from the rest
        ([1, 2, 3, 9_000], [9_000]),
        ([1, *range(3_000, 3_030)], [1]),
        ([1, *range(300, 330)], []),
        ([*range(30), *range(3_000, 3_010)], []),  # a pause, with many plays on each side
        ([*range(0, 6_000, 100), 20_000, -5], [20_000, -5]),
    ],
)
def test_which_times_are_stray(ages, strays):
    times = np.array([*(NOW - age * DAY for age in ages), None], "datetime64[us]")
    assert ((NOW - times[is_stray(times, NOW)]) / DAY).tolist() == strays


@pytest.mark.parametrize("stray_age", [-26_000, 1, 20_000])
def test_a_stray_time_fades_no_other_play(stray_age):
    history = [Played(0, [0, 1, 2], [age] * 3) for age in range(3_000, 3_060, 10)]
    settings = CohesionSettings(half_life="30d", shrink=2)
    edges = edges_of(history, settings)
    assert len(edges) == 3
    assert edges_of([*history, Played(0, [5], [stray_age])], settings) == edges


def test_a_play_in_the_future_does_not_move_the_lookback(database):
    query = """
        select 'sam' as user, item, now() + days * interval '1 day' as time
        from (values ('old', -40), ('recent', -20), ('stray', 26000)) v (item, days)
    """
    history = read_source(database, SourceSettings(sessions_query=query, lookback="30d")).history
    assert history.item_keys.to_pylist() == ["recent", "stray"]
