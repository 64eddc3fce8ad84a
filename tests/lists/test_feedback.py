"""Bans hold by every road, and likes and skips move scores."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.lists.feedback import FEEDBACK_SCHEMA, Feedback
from recommender.lists.rules.rulebook import Rulebook
from tests.lists.catalogues import catalogue_of
from tests.lists.inputs import by_owner, inputs_of, make, spelt, with_playlists
from tests.lists.jobs import cases
from tests.lists.stated_rules import ITEMS

STAR = {"ab": 4, "ac": 3, "ad": 2.5, "bc": 0.1, "bd": 0.1, "cd": 0.1}


def said(*rows):
    """Each is (user, kind, an item or (attribute, value)), and perhaps a day."""
    found = [
        {
            "user": user,
            "kind": kind,
            "time": datetime.fromordinal(700_000 + day[0]) if day else None,
        }
        | ({"item": what} if isinstance(what, str) else {"attribute": what[0], "value": what[1]})
        for user, kind, what, *day in rows
    ]
    return pa.Table.from_pylist(found, FEEDBACK_SCHEMA)


def banned(catalogue, *rows):
    feedback = Feedback.of(said(*rows), catalogue, Rulebook(), pa.array(["ann", "bob"]))
    return spelt(sorted(feedback.banned(feedback.rows_of(pa.array(["ann"]))).node))


def test_an_artists_ban_reaches_other_spellings_and_guest_appearances():
    artists = ["Ola Venn", "OLA VENN", "Kit feat. Ola Venn", "Ola Venn Trio", "Kit"]
    catalogue = catalogue_of(*({"artist": artist} for artist in artists))
    assert banned(catalogue, ("ann", "ban", ("Artist", "ola venn")), ("bob", "ban", "e")) == "abc"


def test_the_latest_verdict_holds_and_in_doubt_the_harsher():
    rows = [
        ("dislike", "a", 1),
        ("like", "a", 2),
        ("like", "b", 1),
        ("ban", "b", 2),
        ("skip", "b", 3),
    ]
    rows += [("like", "c", 1), ("dislike", "c", 1), ("ban", "d"), ("like", "d", 5), ("like", "d")]
    assert banned(catalogue_of(*[{}] * 4), *(("ann", *row) for row in rows)) == "bcd"


@pytest.mark.slow
@pytest.mark.parametrize("per", ["user", "session"])
@settings(max_examples=100)
@given(data=st.data())
def test_no_list_has_a_banned_item_and_there_is_one_wherever_the_rest_allow_it(per, data):
    assert_bans_hold(per, data)


def assert_bans_hold(per, data, **where):
    case, bans = data.draw(cases(per)), data.draw(st.sets(st.sampled_from(ITEMS), max_size=2))
    artist = data.draw(st.sampled_from(["x", "nobody"]))
    assume("distinct_by" not in case.rules and "rest_runs" not in case.rules)
    users = case.plays if per == "user" else None
    inputs = inputs_of(case.edges, case.items, users, directed=case.directed)
    if per == "session":
        inputs = with_playlists(inputs, **case.plays)
        history = replace(inputs.history, user_keys=pa.array(["ann", "bob"]))
        inputs = replace(inputs, history=history)
    rows = [("ann", "dislike", item) for item in bans] + [("ann", "ban", ("artist", artist))]
    bans |= {
        key for key, item in zip(ITEMS, case.items, strict=True) if artist in (item["artist"] or [])
    }
    mixes = data.draw(st.sampled_from([1, 2])) if per == "user" and case.paths["top_k"] == 1 else 1
    job = {
        "paths": case.paths | {"fallback": True},
        "rules": case.rules,
        "personal": {"mixes": mixes},
    }
    try:
        lists = make(replace(inputs, feedback=said(*rows)), **job, **where).table.to_pylist()
    except InputError as error:
        assume("leaves out" not in str(error))
        raise
    for owner in ["ann"] if per == "user" else case.plays:
        own = [spelt(row["nodes"]) for row in case.rows_of(owner, lists)]
        assert not bans & set("".join(own))
        if any(not bans & set(listed) for listed in case.valid_lists(owner)):
            assert own


@pytest.mark.parametrize("algorithm", ["auto", "heavypath"])
def test_one_persons_bans_hold_in_lists_for_everyone(algorithm):
    inputs = inputs_of(
        STAR, plays={"me": "a"}, feedback=said((None, "ban", "b"), ("me", "ban", "c"))
    )
    (row,) = make(inputs, paths={"size": 2, "algorithm": algorithm}).table.to_pylist()
    assert spelt(sorted(row["nodes"])) == "ad"


def test_among_several_users_feedback_without_one_is_left_out():
    inputs = inputs_of(STAR, plays={"ann": "a", "bob": "a"}, feedback=said((None, "ban", "b")))
    lists = make(inputs, paths={"size": 2})
    assert spelt(sorted(lists.table["nodes"][0].as_py())) == "ab"
    assert "Left out 1 row of feedback with no user." in lists.notes


def mixes(*rows, new_share=1):
    items = [{"genre": genre} for genre in ("pop", "pop", "pop", "jazz")]
    inputs = inputs_of(STAR, items, {"ann": "a", "bob": "a"}, feedback=said(*rows))
    job = {"paths": {"size": 2, "per": "user"}, "scores": {"closeness": 100}}
    lists = by_owner(make(inputs, personal={"new_share": new_share}, **job))
    return ["".join(sorted(lists[user])) for user in ("ann", "bob")]


def test_a_like_raises_and_a_skip_lowers_for_that_user_alone():
    assert mixes(("ann", "like", ("genre", "jazz"))) == ["bd", "bc"]
    assert mixes(("ann", "skip", "b"), new_share=0.5) == ["cd", "bc"]


def test_a_skipped_item_is_not_new_however_close():
    feedback = Feedback.of(
        said(("ann", "skip", "b")), catalogue_of({}, {}), Rulebook(), pa.array(["ann", "bob"])
    )
    assert feedback.skipped.at(0).tolist() == [1]
    assert feedback.factors(np.array([0]), feedback.skipped.take(np.array([0]))) == pytest.approx(
        [0.5]
    )
    assert mixes(("ann", "skip", "b"), ("ann", "like", ("genre", "pop")))[0] == "cd"


def test_in_a_log_without_users_the_one_named_users_bans_hold_even_against_include():
    inputs = inputs_of(STAR, plays={"me": "a"}, feedback=said(("u7", "ban", "b")))
    log = replace(inputs.history.sessions, users=None)
    history = replace(inputs.history, sessions=log, user_keys=pa.array([], pa.string()))
    lists = make(replace(inputs, history=history), paths={"size": 2}, rules={"include": "b"})
    assert spelt(sorted(lists.table["nodes"][0].as_py())) == "ac"


def test_the_fallback_does_not_follow_a_disliked_item():
    plays = {"ann": "a", "bob": "efefg", "cy": "efg"}
    inputs = inputs_of(STAR, [{}] * 7, plays, feedback=said(("ann", "dislike", "a")))
    lists = make(inputs, paths={"size": 3, "per": "user", "fallback": True})
    assert sorted(by_owner(lists)["ann"]) == ["e", "f", "g"]
