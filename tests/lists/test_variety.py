"""Lists change from night to night, and give way where they must."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pyarrow as pa
import pytest

from recommender.lists.owners import OWNER_COLUMNS, owner_key
from recommender.lists.variety import EARLIER_SCHEMA, remembered
from tests.lists.inputs import inputs_of, make, spelt

NIGHTS = 14


def nights(inputs, count=NIGHTS, renew=0.4, **job):
    """Each night's notes, and its lists by owner and rank."""
    earlier, found = EARLIER_SCHEMA.empty_table(), []
    for _ in range(count):
        lists = make(replace(inputs, earlier=earlier), variety={"renew": renew}, **job)
        rows = [
            {"owner": owner_key(*map(row.get, OWNER_COLUMNS)), "items": [*spelt(row["nodes"])]}
            | row
            for row in lists.table.to_pylist()
        ]
        earlier = remembered(pa.Table.from_pylist(rows, EARLIER_SCHEMA), earlier, renew)
        found.append((lists.notes, {(row["owner"], row["rank"]): row["items"] for row in rows}))
    return found


def complete(count, **others):
    rng, letters = np.random.default_rng(0), spelt(range(count))
    edges = {a + b: rng.random() for a, b in combinations(letters, 2)}
    return inputs_of(edges, [{"genre": "pop"}] * count, {"ann": "ab", "bob": "c"}, **others)


@pytest.mark.parametrize(
    "paths",
    [{}, {"per": "user"}, {"per": "group", "group": "genre"}, {"per": "item", "seeds": 2}],
    ids=str,
)
def test_each_night_renews_its_share_and_no_list_recurs(paths):
    found = nights(complete(26), paths={"size": 5} | paths, rules={"include": "z"})
    assert [notes for notes, _ in found] == [[]] * NIGHTS
    for owner in found[0][1]:
        lists = [frozenset(night[owner]) for _, night in found]
        assert all("z" in own for own in lists)
        assert min(len(later - earlier) for earlier, later in pairwise(lists)) >= 2
        assert len(set(lists)) == NIGHTS
        for night, (earlier, later) in enumerate(pairwise(lists), start=1):
            gone = earlier - later
            assert not any(gone & own for own in lists[night : night + 2])


@pytest.mark.parametrize("paths", [{}, {"per": "user"}, {"algorithm": "dfs"}], ids=str)
@pytest.mark.parametrize(("items", "least_new"), [(7, 2), (5, 0)])
def test_with_too_few_items_it_gives_way_and_says_so(paths, items, least_new):
    found = nights(complete(items), 4, paths={"size": 5} | paths, personal={"new_share": 0})
    assert "variety.renew gave way" in found[-1][0][-1]
    for (_, earlier), (_, later) in pairwise(found):
        assert later.keys() == earlier.keys()
        assert min(len({*later[key]} - {*earlier[key]}) for key in later) >= least_new


def test_fallback_lists_change_too():
    inputs = inputs_of({"ab": 1}, [{}] * 12, {"ann": "a"})
    (_, first), (_, second) = nights(inputs, 2, paths={"size": 5, "per": "user", "fallback": True})
    assert len({*second["ann", 1]} - {*first["ann", 1]}) >= 2


def test_the_fallback_gives_way_too_before_it_loses_a_list():
    paths = {"size": 3, "per": "user", "fallback": True, "top_k": 2}
    inputs = inputs_of({"ab": 1}, [{}] * 5, {"ann": "a"})
    found = nights(inputs, 3, paths=paths, rules={"max_overlap": 0.4})
    assert [len(lists) for _, lists in found] == [2, 2, 2]
    assert "variety.renew gave way for 1 user" in found[-1][0][-1]


def test_no_mix_is_lost_to_variety():
    found = nights(complete(9), 6, paths={"size": 4, "per": "user"}, personal={"mixes": 2})
    assert {len(lists) for _, lists in found} == {len(found[0][1])}
