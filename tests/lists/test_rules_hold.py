"""Every list, searched or filled, obeys the rules as the docs state them, and scores so."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.lists.inputs import spelt
from tests.lists.jobs import OWNERS, cases
from tests.lists.stated_rules import ITEMS


@pytest.mark.slow
@pytest.mark.parametrize("per", OWNERS)
@settings(max_examples=120)
@given(data=st.data())
def test_there_is_a_list_exactly_where_the_rules_allow_one_and_it_obeys_them(per, data):
    case = data.draw(cases(per))
    rows = case.rows(fallback=True)
    assert [row for row in rows if not row["is_fallback"]] == case.rows()

    for owner in OWNERS[per]:
        own = case.rows_of(owner, rows)
        valid, lists = case.valid_lists(owner), [spelt(row["nodes"]) for row in own]
        assert bool(lists) == bool(valid)
        assert set(lists) <= set(valid)
        for first, second in combinations(lists, 2):
            shared = len(set(first) & set(second))
            assert shared <= case.rules.get("max_overlap", 1) * min(len(first), len(second))
        for row, listed in zip(own, lists, strict=True):
            assert row["step_weights"] == [case.weights.get(a + b, 0) for a, b in pairwise(listed)]
            assert row["weight"] == sum(row["step_weights"])
            if row["is_fallback"]:
                proof = row["is_exact"], row["ratio"], row["bound"], row["proof_scope"]
                steps = len(listed) - 1 if isinstance(case.paths["size"], list) else 1
                assert (proof, row["score"]) == (
                    (False, 0, math.inf, "none"),
                    row["weight"] / steps,
                )
                # A user whose plays lead nowhere is not searched for.
                assert per == "user" or not any(valid.values())
            else:
                assert valid[listed]


def stated_score(case, owner, listed):
    way = (case.lead_in(case.plays[owner]) if case.per == "session" else "") + listed
    score, own = sum(case.weights[a + b] for a, b in pairwise(way)), case.scores
    for place, key in enumerate(listed):
        item = case.items[ITEMS.index(key)]
        score += own["discount"] ** place * 2 * (item["stars"] or 0)
        if arc := own.get("arc"):  # from 1 up to 3, or down
            first, last = arc["through"]
            target = first + (last - first) * place / (len(listed) - 1)
            values = [each["secs"] for each in case.items if each["secs"] is not None]
            far_off = np.ptp([*values, first, last])
            score -= arc["weight"] * (
                far_off if item["secs"] is None else abs(item["secs"] - target)
            )
    return score / (len(way) - 1 if isinstance(case.paths["size"], list) else 1)


@pytest.mark.slow
@pytest.mark.parametrize("per", OWNERS)
@settings(max_examples=60)
@given(data=st.data())
def test_the_best_list_by_position_size_and_edge_costs_is_found_and_proven(per, data):
    # In a complete graph, every item is a candidate that is not the only one played.
    case = data.draw(cases(per, is_complete=True))
    if per == "user":
        case.plays = {user: played + "ef" for user, played in case.plays.items()}
    case.paths["effort"] = 4
    case.scores = {"closeness": 0, "attributes": {"stars": 2}}
    case.scores["discount"] = data.draw(st.sampled_from([0.5, 1]))
    if through := data.draw(st.sampled_from([[1, 3], [3, 1], None])):
        case.scores["arc"] = {"attribute": "secs", "through": through, "weight": 1.5}
    if "budget" in case.rules and data.draw(st.booleans()):
        case.rules["edge_costs"] = {min(case.rules["budget"]): "walk"}
    rows = case.rows()
    for owner in OWNERS[per]:
        valid = [listed for listed, has_edges in case.valid_lists(owner).items() if has_edges]
        scores = {listed: stated_score(case, owner, listed) for listed in valid}
        assert bool(case.rows_of(owner, rows)) == bool(scores)
        for row in case.rows_of(owner, rows):
            assert row["score"] == pytest.approx(scores[spelt(row["nodes"])])
            assert row["is_exact"]
            assert row["rank"] > 1 or row["score"] == pytest.approx(max(scores.values()))
