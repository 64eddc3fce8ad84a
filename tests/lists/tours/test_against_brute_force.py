import random
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.lists.tours.checker import Place, Town

THEMES = ["art", "park", "church"]
# Helsinki's clocks go forward in the first of these nights, and back in the second.
NIGHTS = [date(2027, 3, 27), date(2027, 10, 30)]


def random_town(seed, *, at_night=False):
    rng = random.Random(seed)

    def sometimes(value, otherwise=None, chance=0.25):
        return value if rng.random() < chance else otherwise

    def hours():
        # Not from 3 to 4, which those nights skip or repeat.
        choices = [0, 1, 2, 5, 6, 7, 22, 23, 24] if at_night else range(8, 17)
        days = {day: sorted(rng.sample(choices, rng.choice([2, 2, 4]))) for day in range(7)}
        return {
            day: [own[:2], own[2:]][: len(own) // 2]
            for day, own in days.items()
            if rng.random() < 0.8
        }

    days, begin = sometimes(2, 1, 0.4), 23 if at_night else 9
    breaks = [
        (sometimes(None, "cafe"), begin + 1, begin + 3, 30),
        ("cafe", begin + 6, begin + 8, 20),
    ]
    breaks = sometimes(breaks[: sometimes(2, 1) if days == 1 else 1], [], 0.5)
    cafes = sum(theme == "cafe" for theme, *_ in breaks) * days + sometimes(1, 0)
    places = {
        key: Place(
            worth=rng.choice([-1, 0, 1, 2, 3, 5, 2.718281]),
            stay=rng.choice([0, 20, 45, 60, 90]),
            theme="cafe" if number < cafes else rng.choice(THEMES),
            price=rng.randrange(4),
            hours=sometimes(hours(), chance=0.3 if number < cafes else 0.6),
            window=(sometimes(100, chance=0.1), sometimes(200, chance=0.1)),
        )
        for number, key in enumerate("abcde")
    }
    places["hotel"] = Place(worth=sometimes(1, 0), stay=15, theme="art", price=9, hours={})
    places["port"] = Place(theme="port", hours={})
    pairs, gaps = [(a, b) for a in places for b in places if a != b], sometimes(0.3, 0)
    rules = {
        "max_per": sometimes({"theme": rng.choice([1, 2]) + (days > 1)}),
        "spacing": sometimes({"theme": rng.choice([1, 2])}),
        "budget": sometimes({"price": 6}),
        "max_overlap": sometimes(rng.choice([0, 0.5])),
    } | rng.choice(
        [
            {},
            {"include": ["e"]},
            {"where": {"theme": ["park", "church"]}},
            {"exclude": ["d", "hotel"]},
        ]
    )
    return Town(
        places,
        travel={pair: rng.choice([0, 5, 12.5, 30, 70]) for pair in pairs if rng.random() >= gaps},
        start=sometimes(None, "hotel", 0.15),
        end=sometimes("port"),
        days=days,
        minutes=rng.choice([420, 500] if len(breaks) == 2 or at_night else [150, 240, 330]),
        begin=begin,
        date=rng.choice(NIGHTS) if at_night else date(2027, 5, 3),
        breaks=breaks,
        cohesion=sometimes({pair: rng.random() for pair in rng.sample(pairs, 15)}, {}, 0.5),
        rules={key: value for key, value in rules.items() if value is not None},
        paths={"top_k": sometimes(3, 1)} | sometimes({"size": [3, rng.choice([3, 5])]}, {}, 0.15),
        banned=sometimes([rng.choice(["c", "e", "hotel"])], []),
    )


def assert_equals_brute_force(town):
    trips, scores, better = town.recommend(), town.best_scores(), []
    for rank in range(town.paths["top_k"]):
        best = max(
            (s for keys, s in scores.items() if town.keeps_rules(keys, better)), default=None
        )
        if best is None:
            assert len(trips) == rank
            assert any(
                ("There is no trip", "Found only")[rank > 0] in n for n in trips.attrs["notes"]
            )
            return
        row = trips.iloc[rank]
        better.append(town.check(row, better))
        assert (row["rank"], row["is_exact"], row["ratio"]) == (rank + 1, True, 1)
        assert row["score"] == row["bound"] == pytest.approx(best)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_trips_pass_the_checker_and_equal_brute_force(seed):
    assert_equals_brute_force(random_town(seed))


@pytest.mark.slow
@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_so_do_those_of_a_night_when_the_clocks_change(seed):
    assert_equals_brute_force(random_town(seed, at_night=True))
