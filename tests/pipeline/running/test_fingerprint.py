"""A stored graph is reused exactly when nothing that its measure reads has changed."""

import numpy as np
import pytest

from recommender.cohesion.evidence import Evidence
from recommender.cohesion.settings import CohesionSettings
from tests.cohesion.plays import DAY, NOW, Played, sessions_of

JOB = """
source.sessions_query = 'select session, "user", time, item from public.plays'
paths.size = 2
"""
PLAYS = """
create table public.plays as
select session, session as "user", now() - session * interval '1 day' + n * interval '1 s' as time,
       chr(97 + n) as item
from generate_series(1, 3) session, generate_series(0, 2) n
"""
NEW_USER = 'update public.plays set "user" = 1 where session = 2'
NEW_TIME = "update public.plays set time = time - interval '9 days' where session = 3"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "read", "unread"),
    [
        ("min_users=2", NEW_USER, NEW_TIME),
        ("measure=slim", NEW_USER, NEW_TIME),
        ("half_life=7d", NEW_TIME, NEW_USER),
    ],
)
def test_users_and_times_count_where_they_are_read(product, setting, read, unread):
    def is_reused():
        run = product("run", product.job(JOB), f"--set=cohesion.{setting}", "--json").json
        return "edges_reused" in run["stages"][1]["counts"]

    product.sql(PLAYS)
    assert not is_reused()
    product.sql(unread)
    assert is_reused()
    product.sql(read)
    assert not is_reused()


def test_the_clock_counts_when_it_reaches_a_play():
    sessions = sessions_of([Played(0, [0, 1], [3, 3]), Played(0, [0, 2], [-2, -2])])
    settings = CohesionSettings(half_life="1d")
    weights = [Evidence.of(sessions, settings, NOW + n * DAY).arrays[-1] for n in (0, 1, 2)]
    assert np.array_equal(weights, [[1, 1], [1, 1], [1 / 32, 1]])
