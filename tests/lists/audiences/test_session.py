from datetime import timedelta
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.lists.owners import owner_key
from tests.lists.inputs import inputs_of, make, spelt, with_playlists

PER_SESSION = {"size": 2, "per": "session"}
PAIRS = [a + b for a, b in combinations("abcdef", 2)]


def by_session(lists):
    return {row["session_key"]: spelt(row["nodes"]) for row in lists.table.to_pylist()}


@given(
    st.lists(st.sampled_from([0.25, 0.5, 1]), min_size=15, max_size=15),
    st.text("abcdef", min_size=1, max_size=4),
    st.sampled_from([1, 0.5]),
    st.sampled_from([1, 0.5]),
)
def test_against_brute_force(weights, played, decay, discount):
    edges = dict(zip(PAIRS, weights, strict=True))
    weight = edges | {pair[::-1]: each for pair, each in edges.items()}
    latest = list(enumerate(dict.fromkeys(played[::-1])))
    affinity = {
        item: sum(decay**age * weight[item + other] for age, other in latest)
        for item in set("abcdef") - set(played)
    }
    best_edges = [max(weight.get(item + other, 0) for other in "abcdef") for item in set(played)]
    scale = np.mean(best_edges) / max(affinity.values())
    scores = {
        "".join(listed): sum(weight[a + b] for a, b in pairwise((played[-1], *listed)))
        + 2 * scale * (affinity[listed[0]] + discount * affinity[listed[1]])
        for listed in permutations(affinity, 2)
    }
    inputs = with_playlists(inputs_of(edges), mine=played)
    lists = make(
        inputs,
        paths=PER_SESSION,
        scores={"closeness": 2, "discount": discount},
        personal={"decay": decay},
    )
    (row,) = lists.table.to_pylist()
    listed = spelt(row["nodes"])
    assert (row["user_key"], row["session_key"], row["seed_item"]) == ("ann", "mine", None)
    assert row["bound"] == row["score"] == pytest.approx(scores[listed]) == max(scores.values())
    assert row["step_weights"] == [row["weight"]] == [weight[listed]]


def test_it_goes_on_from_the_last_item_that_is_allowed_and_has_an_edge():
    inputs = with_playlists(
        inputs_of({"ab": 1, "bc": 1, "de": 1, "ef": 1}, [{}] * 7), one="adg", two="g"
    )
    assert by_session(make(inputs, paths=PER_SESSION)) == {"one": "ef"}
    lists = make(inputs, paths=PER_SESSION, rules={"exclude": "d"})
    assert by_session(lists) == {"one": "bc"}
    assert lists.notes == [
        "1 of 2 sessions got no list: 1 with no item that is allowed and has an edge."
    ]
    filled = by_session(make(inputs, paths=PER_SESSION | {"fallback": True}))
    assert len(set(filled["two"]) - {"g"}) == 2


def test_a_playlist_that_pauses_have_split_is_continued_once_and_an_unsaved_one_never():
    inputs = inputs_of(dict.fromkeys(PAIRS, 1))
    split = with_playlists(inputs, timedelta(hours=1), mine="abcd", unsaved="ab")
    assert {key: set(own) for key, own in by_session(make(split, paths=PER_SESSION)).items()} == {
        "mine": set("ef")
    }


def test_no_other_cut_of_its_songs_comes_back_and_its_last_artist_waits():
    items = [
        {"artist": artist, "title": title} for artist, title in ("xA", "yB", "xA", "yC", "zD", "wE")
    ]
    edges = dict.fromkeys(PAIRS, 0.1) | {"bc": 1, "bd": 1, "de": 0.2}
    inputs = with_playlists(inputs_of(edges, items), mine="ab")
    assert set(by_session(make(inputs, paths=PER_SESSION))["mine"]) == set("cd")
    rules = {"distinct_by": ["artist", "title"], "spacing": {"artist": 1}, "max_per": {"artist": 1}}
    assert by_session(make(inputs, paths=PER_SESSION, rules=rules)) == {"mine": "ed"}


def test_an_included_item_is_not_repeated_and_rest_is_the_sessions_own():
    inputs = inputs_of(dict.fromkeys(PAIRS, 1), resting={owner_key("ann", "two"): "cd"})
    inputs = with_playlists(inputs, one="fab", two="ab")
    lists = by_session(make(inputs, paths=PER_SESSION, rules={"include": "f", "rest_runs": 1}))
    assert set(lists["one"]) < set("cde")
    assert set(lists["two"]) == set("ef")


def test_it_needs_sessions_with_keys():
    with pytest.raises(InputError, match="needs plays with sessions"):
        make(inputs_of({"ab": 1}, plays={"ann": "ab"}), paths=PER_SESSION)


def test_spacing_sees_more_of_the_playlist_than_its_last_item():
    items = [{"artist": artist} for artist in "PQPRST"]
    inputs = inputs_of({"ab": 1, "bc": 1, "cd": 1, "be": 0.1, "ef": 0.1}, items)
    lists = make(
        with_playlists(inputs, mine="ab"), paths=PER_SESSION, rules={"spacing": {"artist": 3}}
    )
    assert by_session(lists) == {"mine": "ef"}


def test_a_fallback_list_keeps_the_tenant_and_the_spacing_of_its_playlist():
    items = [{"artist": artist, "tenant": "acme"} for artist in "PQQS"]
    items += [{"artist": artist, "tenant": "other"} for artist in "QVW"]
    inputs = with_playlists(inputs_of({"ab": 1, "ef": 1, "fg": 1}, items), mine="ab")
    rules = {"same": "tenant", "spacing": {"artist": 1}}
    assert by_session(make(inputs, paths=PER_SESSION | {"fallback": True}, rules=rules)) == {
        "mine": "dc"
    }


def test_an_included_item_that_the_playlist_has_needs_no_edge():
    inputs = with_playlists(inputs_of({"ab": 1, "bc": 1}, [{}] * 4), mine="da")
    assert by_session(make(inputs, paths=PER_SESSION, rules={"include": "d"})) == {"mine": "bc"}


@pytest.mark.parametrize("fallback", [False, True])
def test_a_fixed_end_is_no_other_version_of_a_song_of_the_playlist(fallback):
    items = [{"title": title} for title in ("Song", "A", "B", "Song (Live)")]
    inputs = with_playlists(inputs_of({"ab": 1, "bc": 1, "cd": 1}, items), mine="ab", new="b")
    paths = PER_SESSION | {"end": "d", "fallback": fallback}
    assert by_session(make(inputs, paths=paths, rules={"distinct_by": "title"})) == {"new": "cd"}


def test_a_playlist_without_edges_still_spaces_its_fallback_list():
    inputs = with_playlists(inputs_of({}, [{"artist": name} for name in "PQP"]), mine="c")
    paths, rules = PER_SESSION | {"fallback": True}, {"spacing": {"artist": 1}}
    assert by_session(make(inputs, paths=paths, rules=rules)) == {"mine": "ba"}
