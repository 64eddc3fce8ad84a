from itertools import combinations, pairwise, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import InputError
from tests.lists.inputs import by_owner, inputs_of, make, spelt

PER_USER = {"size": 3, "per": "user"}


def clique(items, weight):
    return {a + b: weight for a, b in combinations(items, 2)}


TWO_TASTES = clique("abcde", 0.2) | clique("fghij", 0.9)


def test_each_user_gets_their_own_taste_however_heavy_another_is():
    inputs = inputs_of(TWO_TASTES, [{}] * 11, plays={"ann": "ab", "bob": "fg", "cy": "k"})
    lists = make(inputs, paths=PER_USER, personal={"new_share": 1})
    assert {user: set(items) for user, items in by_owner(lists).items()} == {
        "ann": set("cde"),
        "bob": set("hij"),
    }
    assert lists.notes == [
        "1 of 3 users got no list: 1 with plays that lead to no item that may be listed."
    ]


def test_taste_comes_from_the_latest_plays():
    inputs = inputs_of(TWO_TASTES, plays={"ann": "fga"})
    assert set(by_owner(make(inputs, paths=PER_USER, personal={"memory": 1}))["ann"]) < set("bcde")


@given(
    st.lists(st.sampled_from([0.25, 0.5, 1]), min_size=15, max_size=15),
    st.text("abcdef", min_size=2, max_size=4).filter(lambda played: len(set(played)) > 1),
    st.sampled_from([0, 0.3, 0.5, 1]),
    st.integers(0, 2),
    st.sampled_from([1, 0.5]),
)
def test_against_brute_force(weights, played, new_share, recent_days, decay):
    edges = dict(zip(clique("abcdef", 0), weights, strict=True))
    weight = edges | {pair[::-1]: each for pair, each in edges.items()}
    known, recent = set(played), set(played[len(played) - recent_days :])
    usable = set("abcdef") - recent - (known if new_share == 1 else set())
    latest = list(enumerate(dict.fromkeys(played[::-1])))
    affinity = {
        item: sum(decay**age * weight.get(item + other, 0) for age, other in latest)
        for item in usable
    }
    best_edges = [max(weight.get(item + other, 0) for other in "abcdef") for item in known]
    scale = sum(best_edges) / len(best_edges) / max(affinity.values())
    scores = {
        "".join(listed): sum(weight[a + b] for a, b in pairwise(listed))
        + 2 * scale * sum(map(affinity.get, listed))
        for listed in permutations(usable, 3)
        if len(set(listed) - known) >= new_share * 3
    }

    personal = {"new_share": new_share, "decay": decay} | (
        {"skip_recent": f"{recent_days}d"} if recent_days else {}
    )
    inputs = inputs_of(edges, plays={"ann": played})
    rows = make(inputs, paths=PER_USER, scores={"closeness": 2}, personal=personal).table
    assert len(rows) == bool(scores)
    for row in rows.to_pylist():
        assert row["is_exact"]
        assert row["score"] == pytest.approx(scores[spelt(row["nodes"])])
        assert row["bound"] == row["score"] == pytest.approx(max(scores.values()))


def test_it_needs_plays():
    with pytest.raises(InputError, match="needs plays"):
        make(inputs_of(TWO_TASTES), paths=PER_USER)


@pytest.mark.parametrize(
    ("personal", "culprit"),
    [({"new_share": 1}, "new_share"), ({"new_share": 0, "skip_recent": "9d"}, "skip_recent")],
)
def test_the_users_own_limit_is_blamed_and_not_an_innocent_rule(personal, culprit):
    inputs = inputs_of(clique("abcd", 1), [{"artist": n} for n in "wxyz"], plays={"ann": "ab"})
    lists = make(inputs, paths=PER_USER, personal=personal, rules={"max_per": {"artist": 1}})
    assert lists.notes[1:] == [f"There would be a list without personal.{culprit}."]
