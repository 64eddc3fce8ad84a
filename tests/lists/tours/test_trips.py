from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

from recommender import InputError, build_graph, recommend
from recommender.lists.tours import formulation
from tests.lists.tours.checker import ZONE, Place, Town

WEEK = range(7)


def town(**changes):
    """All lie ten minutes apart. The day is a Monday, on which the museum is closed."""
    places = {
        "hotel": Place(theme="hotel"),
        "museum": Place(9, 90, "art", hours={day: [(10, 17)] for day in WEEK[1:]}),
        "tower": Place(5, 60, "history", hours={day: [(11, 13)] for day in WEEK}),
        "park": Place(2, 30),
        "cafe": Place(theme="cafe", hours={day: [(8, 15)] for day in WEEK[:2]}),
    }
    travel = {(a, b): 10 for a in places for b in places if a != b}
    return replace(Town(places, travel), **changes)


def without(*pairs):
    return {pair: minutes for pair, minutes in town().travel.items() if pair not in pairs}


def clocks(moments):
    return [f"{moment.astimezone(ZONE):%H:%M}" for moment in moments]


def test_the_day_begins_later_in_place_of_a_wait_at_the_first_door():
    (trip,) = town(rules={"exclude": "park"}).recommend().itertuples()
    assert trip.items == ["hotel", "tower", "hotel"]
    assert clocks(trip.arrivals) == ["10:50", "11:00", "12:10"]
    assert trip.wait_minutes == [0, 0, 0]


def test_a_closed_sight_moves_to_the_day_on_which_it_is_open():
    (trip,) = town(days=2).recommend().itertuples()
    assert trip.days[trip.items.index("museum")] == 2
    assert trip.score == 16


@pytest.mark.parametrize(
    ("night", "back"), [(date(2027, 3, 27), "06:00"), (date(2027, 10, 30), "04:00")]
)
def test_minutes_really_pass_when_the_clocks_change(night, back):
    places = {"hotel": Place(), "club": Place(1, 340)}
    travel = {("hotel", "club"): 10, ("club", "hotel"): 10}
    (trip,) = Town(places, travel, minutes=360, begin=23, date=night).recommend().itertuples()
    assert trip.arrivals[-1] - trip.departures[0] == timedelta(hours=6)
    assert clocks(trip.arrivals)[-1] == back


LUNCH = [("cafe", 12, 14, 45)]
INCLUDED = "'{}', which rules.include names, "


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"rules": {"include": "museum"}},
            INCLUDED.format("museum") + "is closed during the tour's hours on Monday 2027-05-03",
        ),
        (
            {"rules": {"include": "park"}, "minutes": 45},
            "is too far: with the way there and back it takes 50 minutes, and a day has 45",
        ),
        (
            {"rules": {"include": "tower"}, "minutes": 185},
            "is open only when there is no time to get there, or to get back",
        ),
        (
            {
                "rules": {"include": "park"},
                "travel": without(*(("park", b) for b in town().places)),
            },
            "has no way to it and back",
        ),
        (
            {"rules": {"include": ["park", "tower"]}, "begin": 11, "minutes": 100},
            "none fits the time and meets rules.include",
        ),
        (
            {"breaks": LUNCH, "days": 3},
            "12:00-14:00 is open and within reach on Wednesday 2027-05-05",
        ),
        ({"breaks": [("pub", 12, 14, 45)]}, "no place that the rules allow suits the break"),
        ({"breaks": LUNCH, "days": 2}, "each day needs a place of its own for the break"),
        ({"rules": {"include": "park", "exclude": "park"}}, "is left out by rules.exclude"),
        ({"end": "park", "minutes": 9}, "the end cannot be reached from the start in 9 minutes"),
        (
            {"rules": {"where": {"theme": "art"}}},
            "every sight is closed during the tour's hours on Monday",
        ),
        ({"rules": {"where": {"theme": "zoo"}}}, "no place is left to visit"),
        ({"minutes": 15}, "no sight that is open can be visited in 15 minutes"),
        ({"travel": {("park", "tower"): 1}}, "the start has no row in source.travel_query"),
    ],
)
def test_an_impossible_trip_says_why(changes, reason):
    trips = town(**changes).recommend()
    assert trips.empty
    assert reason in next(note for note in trips.attrs["notes"] if "There is no trip" in note)


def test_a_one_way_ring_is_found_though_no_single_visit_fits():
    keys = [f"p{number:02}" for number in range(25)]
    ring = dict.fromkeys(zip(keys, [*keys[1:], keys[0]], strict=True), 2)
    trips = Town(dict.fromkeys(keys, Place(1)), ring, start="p00").recommend()
    assert trips["items"].tolist() == [[*keys, "p00"]]


def on_a_line(count, **columns):
    """Places 100 m apart, the first being the start."""
    return pd.DataFrame(
        {
            "item": [f"p{n}" for n in range(count)],
            "lat": 60.17,
            "lon": [24.9 + 0.0018 * n for n in range(count)],
        }
        | columns
    )


def walk(items, plays=None, tour=(), **arguments):
    graph = build_graph(
        plays,
        items=items,
        graph={"coordinates": ["lat", "lon"], "speed_kmh": 6, "nearest": 1},
        cohesion={"min_weight": 0, "min_support": 1},
    )
    tour = {"start": "p0", "date": "2027-05-03", "minutes": 120} | dict(tour)
    return recommend(graph, tour=tour, timezone=ZONE.key, **arguments)


def test_no_cut_to_the_nearest_hides_a_far_sight():
    trips = walk(
        on_a_line(30, rating=[0] * 29 + [1]),
        tour={"stay": 30},
        scores={"attributes": {"rating": 1}},
    )
    assert trips["items"].tolist() == [["p0", "p29", "p0"]]
    assert trips.travel_minutes[0] == pytest.approx([0, 28.9, 28.9], abs=0.1)


def test_without_scores_the_most_places_win_by_the_shortest_way():
    (trip,) = walk(on_a_line(12), tour={"stay": 20}).itertuples()
    assert (sorted(trip.items[1:-1]), trip.score) == (["p1", "p2", "p3", "p4", "p5"], 6)
    assert sum(trip.travel_minutes) == pytest.approx(10, abs=0.1)


def test_unknown_and_unreadable_hours_count_as_open_and_holidays_are_known():
    hours = [None, "whenever", "", "24/7; PH off", ["Mo 09:00-10:00", "Th 09:00-10:00"]]
    ascension = {"opening_hours": "hours", "date": "2027-05-06"}
    trips = walk(on_a_line(5, hours=hours), tour=ascension)
    assert set(trips["items"][0]) == {"p0", "p1", "p2", "p4"}
    assert (
        "Of 5 places, 2 have no hours and 1 have unreadable ones (such as 'p1': 'whenever')"
        in str(trips.attrs["notes"])
    )


def test_stays_and_scores_go_by_value_and_a_sight_without_a_stay_is_left_out():
    places = on_a_line(4, kind=["hotel", "Museum", ["park", "museum"], "zoo"])
    by_kind = {"kind": {"museum": 40, "park": 10}}
    trips = walk(places, tour={"stay": by_kind}, scores={"attributes": by_kind | {"lat": 0}})
    assert (set(trips["items"][0]), trips.score[0]) == ({"p0", "p1", "p2"}, 80)
    assert "Trips leave out the places that have no tour.stay: 2." in trips.attrs["notes"]


@pytest.mark.parametrize(
    ("records", "stay"),
    [([("p1", 0), ("p1", 20), ("p1", 40), ("p2", 90)], 40), ([("p1", 0), ("p2", 26)], 25)],
    ids=["photos", "check-ins"],
)
def test_stays_are_learnt_from_real_visits(records, stay):
    rows = [
        (day, item, datetime(2026, 1, 1 + day, tzinfo=UTC) + timedelta(minutes=m))
        for day in range(3)
        for item, m in records
    ]
    plays = pd.DataFrame(rows, columns=["session", "item", "time"])
    (trip,) = walk(on_a_line(3), plays, {"stay": 7, "learn_stay": True}).itertuples()
    stays = {
        item: (b - a).seconds / 60
        for item, a, b in zip(trip.items, trip.arrivals, trip.departures, strict=True)
    }
    assert stays == {"p0": 0, "p1": stay, "p2": 7}


def visits(**by_user):
    rows = [(user, user, f"p{place}") for user, places in by_user.items() for place in places]
    return pd.DataFrame(rows, columns=["user", "session", "item"])


def test_each_user_gets_their_taste_their_new_share_and_their_bans():
    plays = visits(ann=[1], bob=[3], cy=[1, 2], dee=[3, 4], eve=[3], fay=[3, 5], gus=[3, 4])
    bans = pd.DataFrame({"user": ["eve", "eve"], "item": ["p4", "p0"], "kind": "ban"})
    trips = walk(on_a_line(6), plays, {"stay": 70}, paths={"per": "user"}, feedback=bans)
    stops = {trip.user_key: trip.items for trip in trips.itertuples()}
    assert [stops[user] for user in ("ann", "bob", "eve")] == [
        ["p0", key, "p0"] for key in ("p2", "p4", "p5")
    ]
    assert stops["cy"][1] not in ("p1", "p2")


def test_near_ends_scores_what_goes_with_the_start_and_the_end():
    plays, tour = visits(a=[0, 1], b=[1, 3], c=[2, 3]), {"end": "p3", "stay": 70}
    plain, near = (walk(on_a_line(4), plays, tour, scores={"near_ends": n}).iloc[0] for n in (0, 2))
    assert near["items"] == plain["items"] == ["p0", "p1", "p3"]
    assert near["score"] == pytest.approx(3 * plain["score"])


def test_each_hotel_gets_a_trip_or_a_reason():
    places = on_a_line(5, kind=["hotel", "zoo", "park", "hotel", "hotel"])
    places.loc[4, "lat"] = 61
    rules = {"where": {"kind": {"not": "hotel"}}}
    trips = walk(places, tour={"start": {"kind": "hotel"}}, paths={"per": "item"}, rules=rules)
    assert [(t.seed_item, t.items[0], t.items[-1], len(t.items)) for t in trips.itertuples()] == [
        ("p0", "p0", "p0", 4),
        ("p3", "p3", "p3", 4),
    ]
    assert "1 of 3 seeds got no trip: 1 since no sight" in trips.attrs["notes"][0]
    assert "(such as 'p4')" in trips.attrs["notes"][0]


def test_each_city_has_its_own_start_and_its_own_included_sights():
    places = on_a_line(
        7,
        city=[*"aaabbbc"],
        title=["Station", "", "", "", "Station", "", ""],
        rating=[0, 1, 2, 1, 0, 2, 1],
    )
    trips = walk(
        places,
        tour={"start": "Station", "stay": 70},
        paths={"per": "group", "group": "city"},
        rules={"include": "p1"},
        scores={"attributes": {"rating": 1}},
    )
    assert trips["items"].tolist() == [["p0", "p1", "p0"], ["p4", "p5", "p4"]]
    assert "none of its places is tour.start (such as 'c')" in trips.attrs["notes"][0]


def test_same_and_distinct_by_hold():
    places = on_a_line(5, city=[*"aaaab"], title=["Hotel", "Gate", "gate", "Hotel", "Park"])
    (trip,) = walk(places, rules={"same": "city", "distinct_by": "title"}).itertuples()
    assert set(trip.items) in ({"p0", "p1", "p3"}, {"p0", "p2", "p3"})


def test_too_many_places_are_cut_and_the_proof_says_so(monkeypatch):
    monkeypatch.setattr(formulation, "MOST_VISITS", 3)
    trips = walk(on_a_line(9), rules={"include": "p8"})
    assert (set(trips["items"][0]), trips.proof_scope[0]) == (
        {"p0", "p1", "p2", "p8"},
        "candidates",
    )
    assert "Narrow them with rules.where" in trips.attrs["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"tour": {"start": "p9"}}, "tour.start: the graph has no item 'p9'"),
        ({"tour": {"start": {"lat": {"min": 0}}}}, "3 places have such values"),
        ({"tour": {"start": {"knd": "x"}}}, "tour.start: no item has the attribute 'knd'"),
        ({"tour": {"start": ["p0"]}}, "give a key, a title, or values"),
        ({"tour": {"begin": "9am"}}, "'9am' is not a time of day"),
        ({"tour": {"date": "3.5.2027"}}, "give a date such as"),
        ({"tour": {"stay": -1}}, "give an attribute's name, a number of minutes"),
        ({"tour": {"stay": "debt"}}, "item 'p0' has a negative debt"),
        ({"tour": {"learn_stay": True}}, "needs sessions of visits with times"),
        ({"tour": {"opening_hours": "hours"}}, "tour.opening_hours: no item has the attribute"),
        ({"tour": {"breaks": [{"between": "noon", "minutes": 5}]}}, "between takes two times"),
        ({"tour": {"breaks": [{"between": "09:00-09:30", "minutes": 45}]}}, "do not fit between"),
        (
            {"tour": {"breaks": [{"between": "12:00-14:00", "minutes": 45}]}},
            "does not fit a day of 120",
        ),
        ({"tour": {"breaks": [{"between": "09:00-10:00", "minutes": 5}] * 2}}, "overlap"),
        ({"paths": {"start": "p0"}}, r"paths.start cannot go with \[tour\]: set tour.start"),
        ({"paths": {"per": "request"}}, r"\[tour\] needs paths.per unset"),
        ({"scores": {"discount": 0.9}}, "scores.discount cannot go with"),
        ({"scores": {"attributes": {"debt": {"a": "b"}}}}, "give a number, or one for each value"),
        ({"rules": {"budget": {"travel": 3}}}, "set tour.minutes"),
        (
            {"travel": pd.DataFrame(columns=["source", "target", "minutes"])},
            "from either source.travel_query",
        ),
    ],
)
def test_a_bad_setting_names_its_cause(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        walk(on_a_line(3, debt=-1), **arguments)


def test_the_cut_spares_what_is_open(monkeypatch):
    monkeypatch.setattr(formulation, "MOST_VISITS", 3)
    trips = walk(on_a_line(9, hours=["Tu-Su"] * 8 + ["24/7"]), tour={"opening_hours": "hours"})
    assert (trips["items"][0], trips.proof_scope[0]) == (["p0", "p8", "p0"], "graph")


def test_hours_are_read_at_a_longitude_above_180():
    places = on_a_line(3, hours=[None, "Tu-Su", "Mo"])
    trips = walk(places.assign(lon=places.lon + 300), tour={"opening_hours": "hours"})
    assert trips["items"][0] == ["p0", "p2", "p0"]


def test_the_lunch_place_can_be_included_and_its_time_left_open():
    rules = {"where": {"theme": "park"}, "include": "cafe"}
    trips = town(breaks=[("cafe", 0, 24, 45)], rules=rules)
    lunch = {"where": {"theme": "cafe"}, "between": "00:00-24:00", "minutes": 45}
    found = trips.recommend(tour={"start": "hotel", "breaks": [lunch]})
    assert set(found["items"][0]) == {"hotel", "park", "cafe"}


def test_a_start_without_the_value_of_same_is_named():
    trips = walk(on_a_line(3, city=[None, "a", "a"]), rules={"same": "city"})
    assert "the start lacks an attribute of rules.same" in trips.attrs["notes"][0]


def test_many_ranks_in_no_time_still_give_the_first():
    trips = walk(on_a_line(40), tour={"stay": 20}, paths={"top_k": 50, "time_limit": 1e-6})
    assert len(trips) == 1
    assert "paths.time_limit ran out" in trips.attrs["notes"][0]
