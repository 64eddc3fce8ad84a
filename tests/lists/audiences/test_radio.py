from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.lists.inputs import inputs_of, make, spelt

ARTISTS = dict(zip("abcdefg", "xxxyyzw", strict=True))
ITEMS = [{"artist": artist} for artist in ARTISTS.values()]
PATHS = {"size": 4, "per": "group", "group": "artist", "own_share": 0.5}


def radios(edges, directed=False, **job):
    lists = make(inputs_of(edges, ITEMS, {"ann": "abde", "bob": "a"}, directed=directed), **job)
    return lists, {row["group_key"]: row for row in lists.table.to_pylist()}


@given(st.integers(0, 2**32), st.booleans())
def test_each_is_the_best_list_with_the_artists_most_played_songs(seed, is_spaced):
    rng = np.random.default_rng(seed)
    edges = {a + b: rng.random() for a, b in combinations(ARTISTS, 2)}
    rules = {"spacing": {"artist": 1}} if is_spaced else {}
    _, rows = radios(edges, paths=PATHS | {"effort": 4}, rules=rules, scores={"closeness": 0})
    for artist, own in {"x": "ab", "y": "de", "z": "f", "w": "g"}.items():
        others = [key for key in ARTISTS if ARTISTS[key] != artist]
        weights = {
            "".join(listed): sum(edges["".join(sorted(step))] for step in pairwise(listed))
            for listed in permutations([*own, *others], 4)
            if set(own) <= set(listed)
            and not (is_spaced and any(ARTISTS[a] == ARTISTS[b] for a, b in pairwise(listed)))
        }
        best = pytest.approx(max(weights.values()))
        assert (weights[spelt(rows[artist]["nodes"])], rows[artist]["bound"]) == (best, best)


def test_songs_that_no_edge_leads_to_are_listed_and_an_artist_without_edges_falls_back():
    edges = {own + other: 1 for own in "ab" for other in "def"}
    lists, rows = radios(edges, True, paths=PATHS | {"fallback": True})
    assert {*"ab"} <= {*spelt(rows["x"]["nodes"])}
    assert (rows["x"]["is_fallback"], rows["y"]["is_fallback"]) == (False, True)
    assert {*"de"} <= {*spelt(rows["y"]["nodes"])}
    assert lists.counts["groups_with_fewer_own_items"] == 2


def test_a_cap_below_the_share_is_noted():
    edges = dict.fromkeys(map("".join, combinations(ARTISTS, 2)), 1)
    lists, rows = radios(edges, paths=PATHS, rules={"max_per": {"artist": 1}})
    assert len(rows) == 4
    assert "asks for 2 items, but no group has more than 1" in lists.notes[0]
