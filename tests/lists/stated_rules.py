"""The rules as the docs state them, with no product code, and random inputs for them."""

from collections import Counter
from itertools import combinations

from hypothesis import strategies as st

ITEMS = "abcdef"
RESTING = "b"

any_edges = st.fixed_dictionaries(
    {a + b: st.sampled_from([None, 0, 1, 1, 2, 2.5, 4]) for a, b in combinations(ITEMS, 2)}
).map(lambda edges: {pair: weight for pair, weight in edges.items() if weight is not None})
any_item = st.fixed_dictionaries(
    {
        "artist": st.sampled_from([None, ["x"], ["y"], ["z"], ["x", "y"]]),
        "song": st.sampled_from([None, "one", "two", "three"]),
        "secs": st.sampled_from([1, 1, 2, 3, 0, None]),
        "hidden": st.sampled_from([False, False, False, True]),
        "stars": st.sampled_from([None, -1, 0.5, 3]),
    }
)
RULES = {
    "max_overlap": st.sampled_from([0, 0.34, 0.5, 0.75]),
    "max_per": st.fixed_dictionaries({"artist": st.integers(1, 2)}),
    "distinct_by": st.sampled_from([["song"], ["artist", "song"]]),
    "budget": st.sampled_from(
        [
            *({"secs": total} for total in (4, 9, [4, 5], [6, 9])),
            *({"travel": total} for total in (4, [3, 5])),
            {"secs": 6, "travel": 6},
        ]
    ),
    "exclude": st.lists(st.sampled_from(ITEMS), min_size=1, max_size=2),
    "where": st.sampled_from(
        [
            {"hidden": False},
            {"secs": {"min": 1, "max": 2}},
            {"secs": {"max": 3, "not": 2}},
            {"artist": {"not": ["y"]}},
            {"stars": {"not": {"max": 0.5}}, "hidden": {"not": True}},
        ]
    ),
    "rest_runs": st.just(1),
    "spacing": st.fixed_dictionaries({"artist": st.integers(1, 3)}),
    "same": st.sampled_from([["hidden"], ["song"], ["hidden", "artist"]]),
}


def meets(value, condition):
    def several(given):
        return given if isinstance(given, list) else [] if given is None else [given]

    if not isinstance(condition, dict):
        return any(each in several(condition) for each in several(value))
    in_range = not condition.keys() & {"min", "max"} or any(
        condition.get("min", each) <= each <= condition.get("max", each) for each in several(value)
    )
    return in_range and not meets(value, condition.get("not", []))


def is_allowed(key, items, rules):
    item = items[ITEMS.index(key)]
    needed = [*rules.get("same", []), *rules.get("budget", {}).keys() - {"travel"}]
    return not (
        key in rules.get("exclude", [])
        or not all(meets(item[name], wanted) for name, wanted in rules.get("where", {}).items())
        or any(item[name] is None for name in needed)
    )


def same_values(key, items, rules):
    return [items[ITEMS.index(key)][name] for name in rules.get("same", [])]


def values_to_keep(playlist, items, rules):
    """Those of the playlist's latest item that has all the attributes of `same`."""
    values = (same_values(key, items, rules) for key in playlist[::-1])
    return next((each for each in values if None not in each), None)


def songs_of(key, items, rules):
    """Two items are one song if they share any of these."""
    item, names = items[ITEMS.index(key)], rules.get("distinct_by", [])
    artists = (item["artist"] or []) if "artist" in names else [""]
    return {key, *((artist, item["song"]) for artist in artists if names and item["song"])}


def obeys(listed, steps, items, rules, *, fixed=(), playlist="", walks=()):
    """`steps` and `walks` are the weights and costs that it travels. `fixed` are its given ends."""

    def fits(name, total):
        least, most = budget[name] if isinstance(budget[name], list) else (0, budget[name])
        return least <= total + sum(walks) * (name in rules.get("edge_costs", {})) <= most

    def artists(key):
        return set(items[ITEMS.index(key)]["artist"] or [])

    played = {song for key in playlist for song in songs_of(key, items, rules)}
    songs = Counter(song for key in listed for song in songs_of(key, items, rules))
    needed = {key for key in rules.get("include", []) if not songs_of(key, items, rules) & played}
    per_artist = Counter(artist for key in listed for artist in artists(key))
    gap, budget = rules.get("spacing", {}).get("artist", 0), rules.get("budget", {})
    kept = values_to_keep(playlist or listed, items, rules)
    if not all(is_allowed(key, items, rules) for key in listed):
        return False
    seconds = sum(items[ITEMS.index(key)]["secs"] or 0 for key in listed)
    totals = {
        "travel": sum(steps) * ("travel" not in rules.get("edge_costs", {})),
        "secs": seconds + sum(steps) * ("travel_counts_in" in rules),
    }
    return (
        needed <= set(listed)
        and max(songs.values()) == 1
        and not songs.keys() & played
        and max(per_artist.values(), default=0) <= rules.get("max_per", {}).get("artist", 99)
        and not any(
            artists(first) & artists(second)
            for (i, first), (j, second) in combinations(enumerate(playlist + listed), 2)
            if j - i <= gap and j >= len(playlist)
        )
        and all(same_values(key, items, rules) == kept for key in listed)
        and all(fits(name, totals[name]) for name in budget)
        and not ("rest_runs" in rules and RESTING in set(listed) - needed - set(fixed))
    )
