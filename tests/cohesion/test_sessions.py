from datetime import timedelta
from itertools import pairwise

import numpy as np

from recommender.cohesion.sessions import Events, Sessions, group_into_sessions


def ints(*values):
    return np.array(values, np.int32)


def minutes(*values):
    return np.array(values, "datetime64[m]").astype("datetime64[us]")


def playlists(sessions):
    return [sessions.items[a:b].tolist() for a, b in pairwise(sessions.offsets)]


def test_position_orders_a_session():
    events = Events(4, ints(0, 1, 2, 3), ints(1, 0, 1, 0), positions=np.array([10.0, 2, 9, 1]))
    assert playlists(group_into_sessions(events, None)) == [[3, 1], [2, 0]]


def test_only_a_pause_longer_than_the_gap_splits():
    events = Events(4, ints(3, 2, 1, 0), times=minutes(62, 61, 30, 0))
    assert playlists(group_into_sessions(events, timedelta(minutes=30))) == [[0, 1], [2, 3]]


def test_users_never_share_a_session():
    events = Events(3, ints(0, 1, 2), sessions=ints(0, 0, 0), users=ints(1, 0, 1))
    sessions = group_into_sessions(events, None)
    assert playlists(sessions) == [[1], [0, 2]]
    assert sessions.users.tolist() == [0, 1]


def test_select_keeps_users_and_times_with_their_sessions():
    events = Events(3, ints(0, 1, 2), users=ints(0, 1, 1), times=minutes(5, 6, 7))
    chosen = group_into_sessions(events, None).select(np.array([False, True]))
    assert playlists(chosen) == [[1, 2]]
    assert chosen.users.tolist() == [1]
    assert (chosen.times == minutes(6, 7)).all()


def test_no_events_give_no_sessions():
    assert len(group_into_sessions(Events(0, ints()), None)) == 0


def test_without_a_gap_only_unnamed_sessions_are_split():
    events = Events(4, ints(0, 1, 2, 3), ints(-1, -1, 0, 0), times=minutes(0, 31, 0, 31))
    assert playlists(group_into_sessions(events, None)) == [[0], [1], [2, 3]]


def test_an_items_users_are_counted_once_each_and_nobodys_sessions_apart():
    """Item 0 has two sessions of nobody's, 1 has two of one user, 2 has two users, 3 has none."""
    items, offsets = ints(0, 0, 1, 1, 2, 1, 2), np.array([0, 1, 2, 4, 6, 7])
    sessions = Sessions(4, items, offsets, users=ints(-1, -1, 0, 0, 1))
    assert sessions.played_by_at_least(1).tolist() == [True] * 4
    assert sessions.played_by_at_least(2).tolist() == [True, False, True, False]
    assert not sessions.played_by_at_least(3).any()
    assert Sessions(4, items, offsets).played_by_at_least(2).tolist() == [True, True, True, False]
    assert not sessions.select(np.zeros(5, bool)).played_by_at_least(2).any()
