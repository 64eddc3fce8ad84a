from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from recommender.lists.generate import generate_lists
from recommender.lists.ranker.examples import examples
from recommender.lists.ranker.fitting import basis_of, fit_ranker
from recommender.parallel import no_progress, threads
from tests.lists.ranker.stations import (
    PLAYED,
    SONGS,
    audience_of,
    inputs_from,
    playlists,
    settings_of,
)
from tests.paths.brute_force import arc_weights

pytestmark = pytest.mark.slow

AUDIENCES = ["item", "user", "session"]


def lists_of(inputs, settings):
    return generate_lists(inputs, settings, threads, no_progress)


@pytest.mark.parametrize("per", ["user", "session"])
def test_it_finds_the_rest_of_a_rotation_though_the_graph_has_no_edge_to_it(per):
    lists, settings = playlists(), settings_of(per, paths={"size": 2})
    inputs = inputs_from(lists, settings)

    def precision(made):
        rotations = [set(lists[n % 80 :: 80].ravel()) for n in range(len(lists))]
        pairs = zip(made.table["nodes"].to_pylist(), rotations, strict=True)
        return np.mean([song in own for songs, own in pairs for song in songs])

    ranked = lists_of(inputs, settings)
    plain = lists_of(inputs, settings.changed({"scores.ranker": False}))
    assert precision(ranked) > 0.9 > 0.5 > precision(plain)
    assert ranked.notes == []
    assert ranked.counts["ranker_hits"] > 2 * ranked.counts["closeness_hits"]
    weights = arc_weights(inputs.graph)
    for row in ranked.table.to_pylist():
        assert row["step_weights"] == [weights.get(step, 0) for step in pairwise(row["nodes"])]
        assert (row["is_exact"], row["proof_scope"]) == (True, "candidates")
    assert [0] in ranked.table["step_weights"].to_pylist()


@pytest.mark.parametrize("per", AUDIENCES)
def test_with_shuffled_outcomes_it_gains_nothing_and_the_lists_are_the_plain_ones(per):
    """Any song is as likely as any other, so only a leak could beat chance."""
    rng = np.random.default_rng(0)
    lists = [rng.permutation(SONGS)[:PLAYED] for _ in range(1_500)]
    settings = settings_of(per, cohesion={"max_neighbours": 40})
    inputs = inputs_from(lists, settings)
    made = lists_of(inputs, settings)
    ours, plain = made.counts["ranker_hits"], made.counts["closeness_hits"]
    assert abs(ours - plain) < 3 * np.sqrt(ours + plain)
    assert "it did not clearly win" in made.notes[0]
    assert made.table == lists_of(inputs, settings.changed({"scores.ranker": False})).table


@pytest.mark.parametrize("per", ["user", "session"])
def test_other_outcomes_give_the_same_features(per, monkeypatch):
    monkeypatch.setattr("recommender.lists.ranker.examples.ENOUGH_TRIALS", 1)
    lists, settings = playlists(10, 6), settings_of(per)
    times = np.arange(lists.size).astype("datetime64[m]").astype("datetime64[us]")
    changed = lists.copy()
    # The latest fifth of each user's plays, or the second halves of the latest sessions.
    outcomes = np.s_[:, -2:] if per == "user" else np.s_[-12:, PLAYED // 2 :]
    changed[outcomes] = np.roll(lists[outcomes], 1, axis=0)

    def first_fold(played):
        inputs = inputs_from(played, settings, times=times)
        audience = audience_of(inputs, settings)
        return list(examples(inputs, audience, basis_of(inputs, audience)))

    before, after = first_fold(lists), first_fold(changed)
    assert len(before) == 2
    for one, other in zip(before, after, strict=True):
        assert np.array_equal(one.found.features, other.found.features)
        assert one.is_hit.sum() > other.is_hit.sum()


def test_filling_the_places_that_closeness_leaves_empty_is_no_win():
    rng, settings = np.random.default_rng(0), settings_of("item", paths={"size": 10})
    inputs = inputs_from([rng.permutation(SONGS)[:PLAYED] for _ in range(1_500)], settings)
    assert fit_ranker(inputs, audience_of(inputs, settings)).ranker is None


def test_sessions_that_are_too_large_nominate_nothing():
    settings = settings_of("user", cohesion={"max_session_size": 5})
    assert not len(lists_of(inputs_from(playlists(), settings), settings).table)


def test_rules_hold_on_steps_without_an_edge():
    rules = {"max_per": {"artist": 1}, "same": ["side"], "exclude": ["0003"]}
    settings = settings_of("session", rules=rules, paths={"top_k": 2})
    lists = playlists()
    made = lists_of(inputs_from(lists, settings), settings)
    assert made.notes == []
    for row in made.table.to_pylist():
        played = lists[int(row["session_key"])]
        assert not {3, *played} & set(row["nodes"])
        assert {song % 2 for song in row["nodes"]} == {played[-1] % 2}
        assert max(Counter(song % 20 for song in row["nodes"]).values()) == 1


def test_it_learns_that_users_come_back_to_their_favourites_within_new_share():
    rng = np.random.default_rng(0)
    favourites = [rng.permutation(SONGS)[:2] for _ in range(200)]
    lists = [rng.permutation([*own, *rng.choice(SONGS, 3)]) for own in favourites for _ in range(6)]
    settings = settings_of("user", personal={"new_share": 0.5})
    made = lists_of(inputs_from(lists, settings, np.arange(200).repeat(6)), settings)
    listed = list(zip(map(set, made.table["nodes"].to_pylist()), favourites, strict=True))
    assert np.mean([songs >= set(own) for songs, own in listed]) > 0.9
    for user, (songs, _) in enumerate(listed):
        assert len(songs & set(np.ravel(lists[6 * user : 6 * user + 6]))) <= 2


def test_it_says_why_it_cannot_learn():
    settings = settings_of("session")
    few = inputs_from(playlists(4, 3), settings)
    assert "give 10 trials with" in fit_ranker(few, audience_of(few, settings)).note
    one = inputs_from([[0, 1]], settings)
    assert "give 0 trials with 0 hits" in fit_ranker(one, audience_of(one, settings)).note
    given = replace(few, cohesion=None)
    assert "ready-made" in fit_ranker(given, audience_of(given, settings)).note
