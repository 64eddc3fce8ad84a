"""Small histories for the measures' tests, and what the docs say that each session counts for."""

from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions

ITEM_COUNT = 7
NOW = np.datetime64("2026-01-31", "us")
DAY = np.timedelta64(1, "D")


class Played(NamedTuple):
    """`user` is -1 for nobody. `ages` are in days: negative in the future, None if unknown."""

    user: int
    items: list
    ages: list


_any_play = st.tuples(st.integers(0, ITEM_COUNT - 1), st.sampled_from([None, -3, 1, 2, 5]))
_any_session = st.builds(
    lambda user, plays: Played(user, *map(list, zip(*plays, strict=True))),
    st.integers(-1, 2),
    st.lists(_any_play, min_size=1, max_size=9),
)
any_history = st.lists(_any_session, max_size=9).map(lambda all: sorted(all, key=lambda s: s.user))
any_block = st.sampled_from([1, 30, 10_000])
any_thresholds = {
    "min_support": st.integers(1, 2),
    "min_users": st.integers(1, 2),
    "half_life": st.sampled_from([None, "1d"]),
    "shrink": st.sampled_from([0, 2.5]),
    "max_session_size": st.sampled_from([6, 100]),
}


def sessions_of(history):
    ages = [age for session in history for age in session.ages]
    return Sessions(
        ITEM_COUNT,
        np.array([item for session in history for item in session.items], np.int32),
        np.cumsum([0, *(len(session.items) for session in history)]),
        np.array([session.user for session in history], np.int32),
        np.array([None if age is None else NOW - age * DAY for age in ages], "datetime64[us]"),
    )


def edges_of(history, settings, block=10_000):
    """{(source, target): (weight, support)}"""
    edges = cohesion_edges(sessions_of(history), settings, entries_per_block=block, now=NOW)
    rows = list(zip(*(column.tolist() for column in edges), strict=True))
    assert len(rows) == len({row[:2] for row in rows})
    return {row[:2]: row[2:] for row in rows}


def counted_sessions(history, settings):
    """(owner, items, weight) for each session that is not skipped."""
    history = [s for s in history if len(s.items) <= settings.max_session_size]
    newest = min((a for s in history for a in s.ages if a is not None and a >= 0), default=0)

    def freshness(age):
        is_new = age is None or age < 0 or not settings.half_life
        return 1 if is_new else 0.5 ** ((age - newest) / settings.half_life.days)

    return [
        (s.user if s.user >= 0 else f"nobody {n}", s.items, np.mean([*map(freshness, s.ages)]))
        for n, s in enumerate(history)
    ]
