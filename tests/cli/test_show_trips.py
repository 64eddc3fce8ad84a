import re

import pytest

from recommender.lists.recommendations import SCHEDULE_COLUMNS
from tests.trips import AUTUMN, NIGHT, SPRING, publish, stop, trip


def shown(product):
    """The lines, with a bar between cells."""
    lines = product("show", "trip").out.splitlines()
    return [re.sub(" {2,}", "|", line.strip()) for line in lines if line.strip("─ ")]


def test_a_trip_reads_as_a_plan(product):
    publish(product)
    assert shown(product) == [
        "#1: score 21, proven optimal (auto)",
        "Times are in Europe/Helsinki."
        " Travel times are for straight lines at 4.5 km/h, so real routes take longer.",
        "Day 1: Monday 3 May 2027",
        "09:00 to 14:40, 2 visits, 1 break, 1 h 2 min of travel, 1 h 13 min of waiting.",
        "travel|arrive|wait|stay|leave|item|title",
        "start|09:00|hotel|Hotel Aurora",
        "1|12 min|09:12|48 min|90 min|11:30|museum|City Museum",
        "2 break|5 min|11:35|25 min|45 min|12:45|cafe|Café Kuusi",
        "3|20 min|13:05|70 min|14:15|fort|Sea Fort",
        "end|25 min|14:40|hotel|Hotel Aurora",
        "Day 2: Tuesday 4 May 2027",
        "09:00 to 11:18, 2 visits, 48 min of travel.",
        "travel|arrive|stay|leave|item|title",
        "start|09:00|hotel|Hotel Aurora",
        "1|15 min|09:15|30 min|09:45|church|Rock Church",
        "2|16 min|10:01|60 min|11:01|park|Winter Garden",
        "end|17 min|11:18|hotel|Hotel Aurora",
        "Day 3: Wednesday 5 May 2027",
        "No visits. A free day at Hotel Aurora.",
    ]


def test_a_trip_with_no_start_with_cohesion_and_with_given_travel_times(product):
    days = [[stop("park", stay=30), stop("fort", 10, 20)], [stop("museum", stay=50)]]
    planned = trip(days, weight=0.5, step_weights=[0.5, 0])
    publish(product, planned, source={"travel_query": "table walks"})
    lines = shown(product)
    assert lines[:2] == [
        "#1: score 21, of which weight 0.5, proven optimal (auto)",
        "Times are in Europe/Helsinki.",
    ]
    assert lines[5:7] == [
        "1|09:00|30 min|09:30|park|Winter Garden",
        "2|10 min|09:40|20 min|10:00|fort|Sea Fort|0.5",
    ]
    assert lines[-1] == "1|09:00|50 min|09:50|museum|City Museum"
    assert product("show", "trip", "--json").json[0]["is_straight_line"] is False


@pytest.mark.parametrize(
    ("begin", "row", "departure"),
    [
        (AUTUMN, "02:55 EEST (+1d)|40 min|60 min|03:35 EET (+1d)", "2027-10-31T03:35:00+02:00"),
        (SPRING, "02:55 EET (+1d)|40 min|60 min|05:35 EEST (+1d)", "2027-03-28T05:35:00+03:00"),
    ],
)
def test_a_night_when_the_clocks_change(product, begin, row, departure):
    publish(product, trip(NIGHT, begin))
    lines = shown(product)
    assert lines[2].startswith("Day 1: Saturday")
    assert lines[7] == f"2 break|15 min|{row}|cafe|Café Kuusi"
    assert product("show", "trip", "--json").json[0]["departures"][2] == departure


def test_a_visit_that_waits_for_the_hour_begins_on_it(product):
    """Though the stored arrival and wait, each rounded, add up to a microsecond less."""
    publish(product, trip([[stop("hotel"), stop("park", 1 / 7, 30, wait=60 - 1 / 7 - 2e-8)]]))
    assert shown(product)[-1] == "1|0 min|09:00|60 min|30 min|10:30|park|Winter Garden"


def test_the_json_has_the_schedule_last_and_nulls_for_other_lists(product):
    publish(product, trip(), trip(rank=2) | dict.fromkeys(SCHEDULE_COLUMNS))
    planned, other = product("show", "trip", "--json").json
    added = [*SCHEDULE_COLUMNS, "timezone", "is_straight_line"]
    assert list(planned)[-8:] == added
    assert (planned["days"], planned["breaks"]) == (trip()["days"], trip()["breaks"])
    assert (planned["timezone"], planned["is_straight_line"]) == ("Europe/Helsinki", True)
    assert list(planned["steps"][2].items())[-6:] == [
        ("day", 1),
        ("travel_minutes", 5.4),
        ("arrive_at", "2027-05-03T11:35:24+03:00"),
        ("leave_at", "2027-05-03T12:45:00+03:00"),
        ("wait_minutes", 24.6),
        ("is_break", True),
    ]
    assert {other[key] for key in added} == {other["steps"][2]["arrive_at"]} == {None}
