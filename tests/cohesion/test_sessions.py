from datetime import timedelta
from itertools import pairwise

import numpy as np

from recommender.cohesion.sessions import Events, group_into_sessions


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
