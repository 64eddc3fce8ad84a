import math
from itertools import combinations, pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.lists.inputs import by_owner, inputs_of, make, spelt
from tests.lists.test_generate import ITEMS, RESTING, RULES, any_item, obeys

few_edges = st.dictionaries(
    st.sampled_from([a + b for a, b in combinations(ITEMS, 2)]),
    st.sampled_from([1, 2.5]),
    max_size=4,
)
PER_ITEM = {"size": 3, "per": "item", "fallback": True}


def steps_of(listed, edges):
    return [edges.get(a + b, edges.get(b + a, 0)) for a, b in pairwise(listed)]


@pytest.mark.slow
@pytest.mark.parametrize("per", [None, "item"])
@settings(max_examples=80)
@given(
    few_edges,
    st.tuples(*[any_item] * len(ITEMS)),
    st.fixed_dictionaries({}, optional=RULES)
    | st.fixed_dictionaries({"include": st.just(["c"])}, optional={"spacing": RULES["spacing"]}),
    st.integers(2, 4),
    st.integers(1, 2),
)
def test_there_is_a_list_whenever_the_rules_allow_one(per, edges, items, rules, size, top_k):
    resting = dict.fromkeys(["", *ITEMS], RESTING if "rest_runs" in rules else "")
    inputs = inputs_of(edges, items, resting=resting)
    paths = {"size": size, "top_k": top_k, "per": per}
    rows = make(inputs, paths=paths | {"fallback": True}, rules=rules).table.to_pylist()
    searched = make(inputs, paths=paths, rules=rules).table.to_pylist()
    assert [row for row in rows if not row["is_fallback"]] == searched

    for seed in ITEMS if per else [None]:
        valid = [
            listed
            for listed in map("".join, permutations(ITEMS, size))
            if seed in (None, listed[0])
            and obeys(listed, steps_of(listed, edges), items, rules, seed)
        ]
        own = [spelt(row["nodes"]) for row in rows if row["seed_item"] == seed]
        assert bool(own) == bool(valid)
        assert set(own) <= set(valid)
        for first, second in combinations(own, 2):
            assert len(set(first) & set(second)) <= rules.get("max_overlap", 1) * size
    for row in rows:
        assert row["step_weights"] == steps_of(spelt(row["nodes"]), edges)
        if row["is_fallback"]:
            assert (row["is_exact"], row["ratio"], row["bound"]) == (False, 0, math.inf)
            assert row["weight"] == row["score"] == sum(row["step_weights"])


def test_an_unplayed_item_leads_to_its_artist_and_what_follows_them_before_any_hit():
    items = [{"artist": name, "genre": "pop"} for name in "xyz"]
    items += [{"artist": name, "genre": "folk"} for name in "vw"] + [{"artist": "v"}]
    plays = {"ann": "abc", "bob": "abc", "cy": "de"}
    inputs = inputs_of({"ab": 1, "bc": 1, "de": 0.1}, items, plays)
    lists = make(inputs, paths=PER_ITEM)
    assert by_owner(lists)["f"] == "fde"
    assert "4 of 6 seeds got a fallback list" in lists.notes[0]


def test_a_rare_value_counts_for_more_than_a_common_one_and_a_duration_for_nothing():
    items = [{"genre": "pop", "secs": 200}] * 3 + [{"label": "tiny"}]
    items += [{"genre": "pop", "label": "tiny", "secs": 200}, {"secs": 7}, {"secs": 7}]
    inputs = inputs_of({}, items, {"ann": "abc", "bob": "b"})
    lists = by_owner(make(inputs, paths=PER_ITEM | {"size": 2}))
    assert (lists["e"], lists["f"]) == ("ed", "fb")


def test_a_user_whose_plays_lead_nowhere_gets_popular_items_that_are_new_to_them():
    inputs = inputs_of({}, [{}] * 6, {"ann": "ab", "bob": "abcd", "cy": "abcde"})
    lists = make(inputs, paths=PER_ITEM | {"per": "user"}, personal={"new_share": 1})
    assert {user: set(items) for user, items in by_owner(lists).items()} == {"ann": set("cde")}
    assert "2 of 3 users got no list" in lists.notes[1]


def test_a_cap_is_met_from_far_down_the_popular_items():
    items = [{"artist": "x"}] * 900 + [{"artist": "y"}] + [{"artist": "x"}] * 900
    lists = make(
        inputs_of({}, items), paths=PER_ITEM | {"seeds": 1}, rules={"max_per": {"artist": 2}}
    )
    assert lists.table["nodes"].to_pylist() == [[0, 1, 900]]


def test_a_budget_is_met_from_the_cheapest_items():
    items = [{"secs": 1 if node in (0, 703, 1_401) else 9} for node in range(1_500)]
    lists = make(inputs_of({}, items), paths=PER_ITEM | {"seeds": 1}, rules={"budget": {"secs": 3}})
    assert [set(nodes) for nodes in lists.table["nodes"].to_pylist()] == [{0, 703, 1_401}]


def test_a_fixed_start_and_end_hold():
    paths = {"size": 4, "start": "e", "end": "a", "fallback": True}
    (nodes,) = make(inputs_of({"bc": 1}, [{}] * 5), paths=paths).table["nodes"].to_pylist()
    assert spelt(nodes) in ("ebca", "ecba")
