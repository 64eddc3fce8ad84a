"""Random jobs for every audience, and all the lists that the stated rules allow each owner."""

from dataclasses import dataclass, field, replace
from itertools import chain, combinations, pairwise, permutations

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.lists.owners import owner_key
from tests.lists.inputs import inputs_of, make, with_playlists
from tests.lists.stated_rules import (
    ITEMS,
    RESTING,
    RULES,
    any_item,
    is_allowed,
    obeys,
    same_values,
    values_to_keep,
)

PLAYS = st.text(ITEMS, min_size=1, max_size=3)
OWNERS = {
    None: [None],
    "item": ITEMS,
    "user": ["ann", "bob"],
    "session": ["one", "two"],
    "group": "xyz",
}
OWNER_COLUMN = {"item": "seed_item", "user": "user_key", "session": "session_key"}


def walk(pair):
    """An edge's cost. It has nothing to do with its weight."""
    return sum(map(ord, pair)) % 3


@st.composite
def cases(draw, per, is_complete=False):
    directed = draw(st.booleans())
    pairs = ["".join(pair) for pair in (permutations if directed else combinations)(ITEMS, 2)]
    weights = st.sampled_from([None] * draw(st.sampled_from([1, 8])) + [1, 2.5, 4])
    edges = {pair: weight for pair in pairs if (weight := draw(weights) or is_complete * 0.5)}
    every_rule = RULES | {"include": st.lists(st.sampled_from("abc"), min_size=1, max_size=2)}
    across_the_end = ["spacing", "same", "budget"] * 3 * (per == "session")
    names = draw(st.lists(st.sampled_from([*every_rule, *across_the_end]), max_size=3))
    rules = {name: draw(every_rule[name]) for name in names}
    if "secs" in rules.get("budget", {}) and draw(st.booleans()):
        rules["travel_counts_in"] = "secs"
    paths = {
        "size": draw(st.sampled_from([2, 3, [2, 4], [3, 4]])),
        "top_k": draw(st.integers(1, 2)),
        "per": per,
    }
    paths["end"] = draw(st.sampled_from([None, None, None, "b", "e"]))
    if per not in ("item", "session"):
        paths["start"] = draw(st.sampled_from([None, None, None, "a"]))
    if per == "group":
        paths["group"] = "artist"
    items = draw(st.tuples(*[any_item] * len(ITEMS)))
    plays = {owner: draw(PLAYS) for owner in OWNERS[per]} if per in ("user", "session") else {}
    return Case(edges, directed, items, plays, paths, rules)


@dataclass
class Case:
    edges: dict
    directed: bool
    items: tuple
    plays: dict
    paths: dict
    rules: dict
    scores: dict = field(default_factory=dict)

    def __post_init__(self):
        reverses = {pair[::-1]: weight for pair, weight in self.edges.items() if not self.directed}
        self.per, self.weights = self.paths["per"], self.edges | reverses

    def rows(self, **paths):
        owners = [owner_key("ann" if self.per == "session" else None, o) for o in OWNERS[self.per]]
        resting = dict.fromkeys(owners, RESTING if "rest_runs" in self.rules else "")
        users = self.plays if self.per == "user" else None
        inputs = inputs_of(self.edges, self.items, users, resting, self.directed)
        if self.per == "session":
            inputs = with_playlists(inputs, **self.plays)
        walks = {"walk": np.array([walk(pair) for pair in self.edges], float)}
        inputs = replace(inputs, graph=replace(inputs.graph, columns=walks))
        try:
            lists = make(inputs, paths=self.paths | paths, rules=self.rules, scores=self.scores)
        except InputError as error:
            assume("leaves out" not in str(error))  # a start, an end or an included item
            raise
        return lists.table.to_pylist()

    def rows_of(self, owner, rows):
        return [row for row in rows if row[OWNER_COLUMN.get(self.per, "group_key")] == owner]

    def lead_in(self, playlist):
        """The latest item that is allowed, has an edge, and has the values that `same` keeps."""
        items, rules = self.items, self.rules
        leads_on = [
            key
            for key in playlist
            if is_allowed(key, items, rules)
            and any(pair[0] == key for pair in self.weights)
            and same_values(key, items, rules) == values_to_keep(playlist, items, rules)
        ]
        return "".join(leads_on[-1:])

    def valid_lists(self, owner):
        """{list: whether each of its steps has an edge}."""
        per, sizes, found = self.per, np.atleast_1d(self.paths["size"]), {}
        playlist = self.plays[owner] if per == "session" else ""
        start, end = owner if per == "item" else self.paths.get("start"), self.paths["end"]
        members = [
            key
            for key, item in zip(ITEMS, self.items, strict=True)
            if per != "group" or owner in (item["artist"] or [])
        ]
        lists = (permutations(members, size) for size in range(sizes[0], sizes[-1] + 1))
        for listed in map("".join, chain(*lists)):
            way, size = self.lead_in(playlist) + listed, len(listed)
            context = {"playlist": playlist, "walks": [walk(a + b) for a, b in pairwise(way)]}
            steps = [self.weights.get(a + b, 0) for a, b in pairwise(way)]
            if (
                start in (None, listed[0])
                and end in (None, listed[-1])
                and not (per == "user" and len(set(listed) & set(self.plays[owner])) > size // 2)
                and obeys(listed, steps, self.items, self.rules, fixed=[start, end], **context)
            ):
                found[listed] = all(steps) and not (playlist and way == listed)
        return found
