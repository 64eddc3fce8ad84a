"""Job settings in, lists out, against brute force over the rules as the docs state them."""

from dataclasses import replace
from itertools import pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.catalogue import Catalogue
from recommender.errors import InputError
from tests.lists.inputs import inputs_of, make, spelt
from tests.lists.stated_rules import ITEMS, RESTING, RULES, any_edges, any_item, obeys

any_paths = st.fixed_dictionaries(
    {
        "size": st.integers(2, 4),
        "top_k": st.integers(1, 3),
        "objective": st.sampled_from(["heaviest", "lightest"]),
    }
)


def valid_lists(edges, items, job, seed):
    """{list: score}, an undirected list under both its spellings."""
    weights = edges | {pair[::-1]: weight for pair, weight in edges.items()}
    heaviest, factor = job["paths"]["objective"] == "heaviest", job["scores"]["attributes"]
    found = {}
    for listed in map("".join, permutations(ITEMS, job["paths"]["size"])):
        steps = [weights.get(a + b) for a, b in pairwise(listed)]
        if None in steps or seed not in (None, listed[0]):
            continue
        if obeys(listed, steps, items, job["rules"], fixed=[seed]):
            stars = sum(items[ITEMS.index(item)]["stars"] or 0 for item in listed)
            bonus = factor.get("stars", 0) * stars
            if seed and heaviest:
                bonus += job["scores"]["closeness"] * sum(weights.get(seed + i, 0) for i in listed)
            found[listed] = sum(steps) + (bonus if heaviest else -bonus)
    return found


def check_ranking(rows, left, job):
    paths, best = job["paths"], max if job["paths"]["objective"] == "heaviest" else min
    most_shared = job["rules"].get("max_overlap", 1) * paths["size"]
    for row in rows:
        listed = spelt(row["nodes"])
        assert row["score"] == left[listed] == best(left.values()) == row["bound"]
        assert (row["is_exact"], row["ratio"]) == (True, 1)
        left = {
            other: score
            for other, score in left.items()
            if other not in (listed, listed[::-1]) and len(set(other) & set(listed)) <= most_shared
        }
    assert len(rows) == paths["top_k"] or not left


@pytest.mark.slow
@pytest.mark.parametrize("per", [None, "item"])
@pytest.mark.parametrize("alone", [*RULES, None])
@settings(max_examples=30)
@given(any_edges, st.tuples(*[any_item] * len(ITEMS)), any_paths, st.data())
def test_every_rule_alone_and_combined(per, alone, edges, items, paths, data):
    required = {alone: RULES[alone]} if alone else {}
    rules = data.draw(st.fixed_dictionaries(required, optional=None if alone else RULES))
    if "secs" in rules.get("budget", {}) and data.draw(st.booleans()):
        rules["travel_counts_in"] = "secs"
    scores = {"closeness": 2, "attributes": data.draw(st.sampled_from([{}, {"stars": 2}]))}
    # With fewer candidates than steps, per-item lists are sought in the whole graph.
    whole_graph = {"per": per, "candidates": 2, "size": 4} if per else {}
    job = {"paths": paths | whole_graph, "rules": rules, "scores": scores}
    if per:
        scores["closeness"] = 0

    resting = dict.fromkeys(["", *ITEMS], RESTING if "rest_runs" in rules else "")
    rows = make(inputs_of(edges, items, resting=resting), **job).table.to_pylist()
    for seed in ITEMS if per else [None]:
        own = [row for row in rows if row["seed_item"] == seed]
        check_ranking(own, valid_lists(edges, items, job, seed), job)


@pytest.mark.slow
@given(any_edges, st.tuples(*[any_item] * len(ITEMS)), st.integers(2, 4))
def test_a_seeds_list_is_the_best_among_its_neighbours_if_they_give_one(edges, items, size):
    job = {
        "paths": {"size": size, "top_k": 1, "objective": "heaviest", "per": "item"},
        "rules": {"max_per": {"artist": 2}},
        "scores": {"closeness": 2, "attributes": {}},
    }
    rows = make(inputs_of(edges, items), **job).table.to_pylist()
    for seed in ITEMS:
        anywhere = valid_lists(edges, items, job, seed)
        near = set("".join(pair for pair in edges if seed in pair))
        nearby = {listed: score for listed, score in anywhere.items() if near >= set(listed)}
        check_ranking([row for row in rows if row["seed_item"] == seed], nearby or anywhere, job)


@pytest.mark.slow
@pytest.mark.parametrize("per", [None, "item"])
@settings(max_examples=60)
@given(any_edges, st.tuples(*[any_item] * len(ITEMS)), any_paths, st.data())
def test_included_items_are_in_every_list(per, edges, items, paths, data):
    others = {name: RULES[name] for name in ("max_per", "spacing", "max_overlap", "rest_runs")}
    include = st.lists(st.sampled_from("acd"), min_size=1, max_size=2, unique=True)
    rules = data.draw(st.fixed_dictionaries({"include": include}, optional=others))
    whole_graph = {"per": per, "candidates": 2, "size": 4} if per else {}
    job = {
        "paths": paths | whole_graph,
        "rules": rules,
        "scores": {"closeness": 0, "attributes": {}},
    }
    resting = dict.fromkeys(
        ["", *ITEMS], RESTING + rules["include"][0] if "rest_runs" in rules else ""
    )
    rows = make(inputs_of(edges, items, resting=resting), **job).table.to_pylist()
    for seed in ITEMS if per else [None]:
        own = [row for row in rows if row["seed_item"] == seed]
        check_ranking(own, valid_lists(edges, items, job, seed), job)


@pytest.mark.slow
@settings(max_examples=100)
@given(
    any_edges,
    st.tuples(*[any_item] * len(ITEMS)),
    any_paths,
    st.fixed_dictionaries({}, optional=RULES),
)
def test_each_group_gets_the_best_lists_of_its_own_items(edges, items, paths, rules):
    job = {"paths": paths, "rules": rules, "scores": {"closeness": 0, "attributes": {"stars": 2}}}
    resting = dict.fromkeys("xyz", RESTING if "rest_runs" in rules else "")
    grouped = job | {"paths": paths | {"per": "group", "group": "artist"}}
    rows = make(inputs_of(edges, items, resting=resting), **grouped).table.to_pylist()
    for group in "xyz":
        members = {
            key for key, item in zip(ITEMS, items, strict=True) if group in (item["artist"] or [])
        }
        valid = valid_lists(edges, items, job, None)
        own = {listed: score for listed, score in valid.items() if set(listed) <= members}
        check_ranking([row for row in rows if row["group_key"] == group], own, job)


CHAIN = {"ab": 1, "bc": 1, "cd": 1}
ONE_ARTIST = [{"artist": "x", "secs": 1, "title": title} for title in ("A", "B", "C", "C")]


@pytest.mark.parametrize("per", [{}, {"per": "item"}])
@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"max_per": {"artist": 2}, "budget": {"secs": 9}}, "without rules.max_per.artist."),
        (
            {"max_per": {"artist": 2}, "budget": {"secs": 2}},
            "together: rules.max_per.artist, rules",
        ),
    ],
)
def test_rules_that_leave_no_list_are_named(per, rules, message):
    lists = make(inputs_of(CHAIN, ONE_ARTIST), paths={"size": 3} | per, rules=rules)
    assert not len(lists.table)
    assert message in lists.notes[1]


def test_no_rule_is_blamed_for_a_graph_that_is_too_small():
    lists = make(inputs_of(CHAIN), paths={"size": 5}, rules={"exclude": ["a"]})
    assert lists.notes == ["No list of size 5 exists."]


def test_a_start_may_be_named_by_its_title_and_must_be_allowed():
    inputs = inputs_of(CHAIN, ONE_ARTIST)
    assert make(inputs, paths={"size": 3, "start": "B"}).table["nodes"].to_pylist() == [[1, 2, 3]]
    with pytest.raises(InputError, match="2 items are titled 'C'"):
        make(inputs, paths={"size": 3, "start": "C"})
    with pytest.raises(InputError, match=r"rules\.exclude leaves out 'b'"):
        make(inputs, paths={"size": 3, "start": "B"}, rules={"exclude": "b"})


def test_popularity_can_be_scored():
    inputs = inputs_of(CHAIN, plays={"u": "cd", "v": "cd", "w": "a"})
    (row,) = make(inputs, paths={"size": 2}, scores={"popularity": 3}).table.to_pylist()
    assert (spelt(row["nodes"]), row["weight"], row["score"]) == ("cd", 1, 7)


def test_groups_and_classes_tell_apart_values_that_differ_in_case():
    items = [{"tenant": name} for name in ("acme", "acme", "ACME", "ACME", None)]
    inputs = inputs_of({"ab": 1, "bc": 9, "cd": 2, "de": 9}, items)
    rows = make(inputs, paths={"size": 2, "per": "group", "group": "tenant"}).table.to_pylist()
    assert {row["group_key"]: spelt(row["nodes"]) for row in rows} == {"acme": "ab", "ACME": "cd"}
    lists = make(inputs, paths={"size": 2, "top_k": 3}, rules={"same": "tenant"})
    assert list(map(spelt, lists.table["nodes"].to_pylist())) == ["cd", "ab"]
    assert "rules.same.tenant leaves out the items that have no tenant: 1." in lists.notes


def test_a_group_without_a_list_is_named_and_may_fall_back():
    inputs = inputs_of(
        {"ab": 1}, [{"genre": name} for name in ("pop", "pop", "folk", "folk", "ska")]
    )
    paths = {"size": 2, "per": "group", "group": "genre"}
    assert make(inputs, paths=paths).notes == ["2 of 3 groups got no list, such as 'folk'."]
    rows = make(inputs, paths=paths | {"fallback": True}).table.to_pylist()
    assert [(row["group_key"], set(spelt(row["nodes"])), row["is_fallback"]) for row in rows] == [
        ("pop", set("ab"), False),
        ("folk", set("cd"), True),
    ]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"include": "zz"}, "rules.include: the graph has no item 'zz'"),
        (
            {"include": "B", "exclude": "b"},
            "rules.exclude leaves out 'b', which rules.include names",
        ),
        ({"include": list("abcd")}, "more items than a list has: 3"),
    ],
)
def test_an_item_that_cannot_be_included_is_named(rules, message):
    with pytest.raises(ValueError, match=message):
        make(inputs_of(CHAIN, ONE_ARTIST), paths={"size": 3}, rules=rules)


@pytest.mark.parametrize(
    ("rules", "name"),
    [({"include": ["a", "d"]}, "include"), ({"spacing": {"artist": 1}}, "spacing.artist")],
)
def test_the_new_kinds_of_rule_are_named_as_the_cause(rules, name):
    lists = make(inputs_of(CHAIN, ONE_ARTIST), paths={"size": 3}, rules=rules)
    assert lists.notes[1] == f"There would be a list without rules.{name}."


def test_the_rules_are_compiled_once_however_many_groups_there_are():
    class Counting(Catalogue):
        look_ups = 0

        def __getattribute__(self, name):
            Counting.look_ups += name == "keys"
            return super().__getattribute__(name)

    def look_ups(groups):
        inputs = inputs_of({"ab": 1}, [{"shelf": n % groups} for n in range(12)])
        Counting.look_ups, paths = 0, {"size": 2, "per": "group", "group": "shelf"}
        counted = replace(inputs, catalogue=Counting(inputs.catalogue.table))
        make(counted, paths=paths, rules={"exclude": "zz"})
        return Counting.look_ups

    assert 0 < look_ups(1) == look_ups(6)
