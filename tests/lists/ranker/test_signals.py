import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.cohesion.sessions import Sessions
from recommender.lists.ranker.features import Features
from recommender.lists.ranker.fitting import basis_of
from recommender.lists.ranker.products import with_values
from recommender.lists.ranker.signals.similar import Poll, Voters
from recommender.paths.auto.model.adjacency import out_arcs
from recommender.paths.node_lists import NodeLists
from tests.lists.ranker.stations import SONGS, audience_of, inputs_from, playlists, settings_of

ITEMS = 6
some_items = st.lists(st.integers(0, ITEMS - 1), min_size=1, max_size=5)


def described(inputs, settings, known=None):
    audience = audience_of(inputs, settings)
    basis = basis_of(inputs, audience)
    features = Features.count(replace(basis, sessions=known or basis.sessions), audience.plan.book)
    return features.describe(audience.profiles(np.arange(len(audience))), out_arcs(inputs.graph))


@given(st.lists(some_items, min_size=1, max_size=8), some_items, st.integers(1, 4))
def test_session_knn_equals_its_definition_over_each_items_latest_sessions(lists, context, latest):
    sessions = Sessions(ITEMS, np.int32(np.concatenate(lists)), np.cumsum([0, *map(len, lists)]))
    holders = [[n for n, own in enumerate(lists) if item in own] for item in range(ITEMS)]
    similarity = Counter()
    for item in set(context):
        for n in set(holders[item][-latest:]) - {0}:
            rarity = math.log((len(lists) + 1) / len(holders[item]))
            similarity[n] += rarity / math.sqrt(len(set(lists[n])))
    total = sum(value**2 for value in similarity.values()) or 1
    expected = [sum(similarity[n] ** 2 for n in own) / total for own in holders]

    voters = Voters(sessions, np.ones(len(lists), bool), by_user=False, most_holders=latest)
    liked, own = NodeLists.of([np.unique(context)]), NodeLists.of([np.array([0])])
    votes, _ = voters.votes(with_values(liked), Poll(1, 100, 2), own)
    assert votes.at(NodeLists.of([np.arange(ITEMS)])) == pytest.approx(expected)


@pytest.mark.parametrize("per", ["item", "user", "session"])
def test_features_are_finite_and_as_many_whichever_plays_are_counted(per):
    lists, settings = playlists(4, 3), settings_of(per, personal={"new_share": 0.5})
    times = np.arange(lists.size).astype("datetime64[h]").astype("datetime64[us]")
    times[::7] = np.datetime64("NaT")
    inputs = inputs_from(lists, settings, users=[0, *range(len(lists) - 1)], times=times)
    sessions, whole = inputs.history.sessions, described(inputs, settings).features
    assert np.isfinite(whole).all()
    if per == "item":  # whose profiles name no sessions of their own
        part = described(inputs, settings, sessions.select(np.arange(len(lists)) == 2)).features
        assert np.isfinite(part).all()
        assert part.shape[1] == whole.shape[1]


@pytest.mark.parametrize("per", ["item", "user", "session"])
def test_under_min_users_one_persons_plays_nominate_nothing(per):
    """One user has three playlists, each with a song that nobody else plays."""
    secret, shared, lists = SONGS, SONGS + 1, playlists(4, 3).tolist()
    own = [[*songs, secret] for songs in lists[:3]]
    others = [[shared, *songs] for songs in lists[:2]]
    users = [0, 0, 0, *range(1, len(lists) + 3)]

    def candidates(least):
        settings = settings_of(per, cohesion={"min_users": least})
        inputs = inputs_from([*own, *others, *lists], settings, users)
        return set(described(inputs, settings).items.node.tolist())

    assert {secret, shared} <= candidates(1)
    assert {secret, shared} & candidates(2) == {shared}


def test_a_playlist_is_not_its_own_nearest_neighbour():
    lists, settings = playlists(4, 3), settings_of("session")
    inputs = inputs_from(lists, settings)
    profiles = audience_of(inputs, settings).profiles(np.array([5]))
    voters = Voters(inputs.history.sessions, np.ones(len(lists), bool), by_user=False)
    votes, _ = voters.votes(with_values(profiles.liked), Poll(1, 1, 2), profiles.sessions)
    nearest = set(votes.best(SONGS).column.tolist())
    assert nearest in ({*lists[1]}, {*lists[9]})  # the station's other playlists
