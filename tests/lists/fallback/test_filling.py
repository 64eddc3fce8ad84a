from tests.lists.inputs import by_owner, inputs_of, make, spelt

PER_ITEM = {"size": 3, "per": "item", "fallback": True}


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
