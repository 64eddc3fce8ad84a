import re

import pytest

from recommender.store.lists.publishing import finish_run
from recommender.store.runs.records import live_run
from tests.formats.report.pages import report_of
from tests.trips import (
    AUTUMN,
    DAYS,
    NIGHT,
    PLACES,
    SETTINGS,
    catalogue,
    publish,
    stop,
    table,
    trip,
)

pytestmark = pytest.mark.slow


def test_each_day_has_its_timetable_and_route_and_no_graph_is_missed(product):
    publish(product, trip(), trip(NIGHT, AUTUMN, rank=2))
    page = report_of(product, "trip")
    days, night = page.cards
    assert "Day 1 Monday 3 May 2027" in days
    assert "arrive 11:35 and wait 25 min 12:00 to 12:45 2 Café Kuusi Break, 45 min" in days
    assert "Day 3 Wednesday 5 May 2027 No visits. A free day at Hotel Aurora." in days
    assert "03:35 EEST (+1d) to 03:35 EET (+1d) 2 Café Kuusi Break, 1 h" in night
    assert page.drawings == [f"The route through {count} stops" for count in (5, 4, 4)]
    assert "".join(re.findall(r">(\w)</text>", page.html)) == "S123" + "S12" + "S12E"
    for said in ("2 trips of 3 days", "Mean score 21", "straight lines at 4.5 km/h"):
        assert said in page.text
    assert not re.search("(?i)edge|weight|nearest|each step", page.text)


def test_new_times_are_told_from_new_stops(product):
    publish(product, trip(), trip(rank=2), trip(DAYS[:1], rank=3))
    publish(product, trip(), trip(begin="2027-05-10 09:00", rank=2), trip(rank=3))
    cards = report_of(product, "trip").cards
    assert [re.findall("New times|Changed|Church new", card) for card in cards] == [
        [],
        ["New times"],
        ["Changed"],  # the church was in the other trips
    ]


def test_a_day_has_no_route_with_one_stop_or_with_a_stop_that_has_no_position(product):
    places = catalogue(PLACES | {"fort": ("Sea Fort",)})
    days = [*DAYS[:2], [stop("park", stay=30)]]
    publish(product, trip(days), items=places, source={"travel_query": "table walks"})
    page = report_of(product, "trip")
    assert page.drawings == ["The route through 4 stops"]
    assert "Sea Fort" in page.text
    assert "straight" not in page.text


def test_a_long_trip_is_cut_short(product):
    long_day = [stop("hotel"), *[stop("park", 1, 1)] * 62]
    publish(product, trip([long_day, *[DAYS[2]] * 15]))
    (card,) = report_of(product, "trip").cards
    assert re.findall(r"And \d+ more \w+", card) == ["And 3 more stops", "And 2 more days"]


def test_a_run_with_no_trips(product):
    with live_run(product.database, "trip", SETTINGS | {"paths": {}}) as run_id:
        finish_run(product.database, "trip", run_id, table(), catalogue(), None)
    assert "The run published no trips." in report_of(product, "trip").text
