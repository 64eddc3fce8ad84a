"""Stored trips, exported and read back by parsers that are not ours."""

import csv
from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

import geojson
import gpxpy
import icalendar
import pytest

from recommender.lists.recommendations import SCHEDULE_COLUMNS
from tests.trips import AUTUMN, DAYS, NIGHT, PLACES, SETTINGS, catalogue, publish, stop, trip

NO_TRIP = trip([DAYS[1][:3]]) | dict.fromkeys(SCHEDULE_COLUMNS)


def exported(product, format):
    product("export", "trip", "--format", format, "--out", f"out.{format}")
    return (product.folder / f"out.{format}").read_bytes()


def events(product):
    calendar = icalendar.Calendar.from_ical(exported(product, "ics"))
    assert [each.errors for each in calendar.walk() if each.errors] == []
    return calendar.walk("VEVENT")


def test_csv_ends_with_the_schedule(product):
    publish(product)
    header, *rows = csv.reader(exported(product, "csv").decode("utf-8-sig").splitlines())
    assert dict(zip(header[-6:], rows[2][-6:], strict=True)) == {
        "day": "1",
        "travel_minutes": "5.4",
        "arrive_at": "2027-05-03T11:35:24+03:00",
        "leave_at": "2027-05-03T12:45:00+03:00",
        "wait_minutes": "24.6",
        "is_break": "true",
    }
    assert len(rows) == 11


def test_geojson_has_a_line_for_each_day(product):
    publish(product, trip([*DAYS, [stop("park", stay=5)]]))
    collection = geojson.loads(exported(product, "geojson"))
    assert collection.is_valid
    lines, points = collection.features[:4], collection.features[4:]
    assert [len(line.geometry.coordinates) for line in lines] == [5, 4, 2, 2]
    second = lines[1].properties
    assert (second["day"], second["date"]) == (2, "2027-05-04")
    assert second["items"] == ["hotel", "church", "park", "hotel"]
    assert [point.properties["day"] for point in points] == [*trip()["days"], 4]


def test_gpx_has_each_place_once_and_a_timed_route_for_each_day(product):
    publish(product, trip(), trip(NIGHT, AUTUMN, rank=2))
    text = exported(product, "gpx")
    gpx = gpxpy.parse(text.decode())
    assert gpx.version == "1.1"
    places = sorted((each.name, each.latitude, each.longitude) for each in gpx.waypoints)
    assert places == sorted(PLACES.values())
    assert [route.name for route in gpx.routes[2:]] == ["trip 1, day 3", "trip 2, day 1"]
    points = [point for route in gpx.routes for point in route.points]
    assert [each.time for each in points] == trip()["arrivals"] + trip(NIGHT, AUTUMN)["arrivals"]
    assert points[2].description == "Break, 12:00 to 12:45"
    assert "straight lines" in gpx.routes[0].description

    # The schema prescribes the order of elements, which gpxpy does not check.
    root = ElementTree.fromstring(text)
    assert [[child.tag.partition("}")[2] for child in each] for each in (root, root[6][3])] == [
        ["wpt"] * 6 + ["rte"] * 4,
        ["time", "name", "desc"],
    ]


def test_our_importer_reads_our_gpx(product):
    publish(product)
    exported(product, "gpx")
    product("import", "items", "out.gpx", "--dataset", "back")
    query = "select title, attributes -> 'lat', attributes -> 'lon' from recommender.items"
    assert sorted(product.sql(query)) == sorted(PLACES.values())


def test_gpx_takes_any_list_with_the_jobs_coordinates(product):
    places = PLACES | {"church": ("Far", 1e-7, 180)}
    graph = SETTINGS["graph"] | {"coordinates": ["y", "x"]}
    publish(product, NO_TRIP, items=catalogue(places, ("y", "x")), graph=graph)
    text = exported(product, "gpx").decode()
    (route,) = gpxpy.parse(text).routes
    assert [(each.name, each.time) for each in route.points] == [
        ("Hotel Aurora", None),
        ("Far", None),
        ("Winter Garden", None),
    ]
    assert 'lat="0.0000001" lon="-180.0"' in text


@pytest.mark.parametrize(
    ("format", "message"),
    [
        ("gpx", "GPX needs the attributes lat and lon, in degrees, but item 'park' lacks"),
        ("ics", "iCalendar needs times, but the lists of the job 'trip' have none"),
    ],
)
def test_a_list_that_lacks_what_a_format_needs_is_refused(product, format, message):
    publish(product, NO_TRIP, items=catalogue(PLACES | {"park": ("Nowhere",)}))
    for out in ("-", "folder", f"file.{format}"):
        refusal = product("export", "trip", "--format", format, "--out", out, status=2)
        assert (message in refusal.err, refusal.out) == (True, "")
    assert list(product.folder.iterdir()) == []


def test_a_calendar_has_an_event_for_each_visit(product):
    publish(product, items=catalogue(PLACES | {"park": ("Nowhere",)}))
    museum, cafe, fort, church, park = events(product)
    opening = datetime(2027, 5, 3, 7, tzinfo=UTC)
    assert (museum.start, museum.end) == (opening, opening + timedelta(minutes=90))
    assert (museum["geo"].latitude, museum["geo"].longitude) == PLACES["museum"][1:]
    assert museum["description"].splitlines()[1:3] == [
        "Leave Hotel Aurora at 09:00, and reach City Museum at 09:12.",
        "Wait 48 min.",
    ]
    assert [cafe["summary"], church["summary"]] == ["Break: Café Kuusi", "Rock Church"]
    assert "reach Hotel Aurora at 14:40" in fort["description"]
    assert "geo" not in park


def test_events_keep_their_length_when_the_clocks_change_and_may_have_none(product):
    publish(product, trip([[*NIGHT[0], stop("hotel", 5)]], AUTUMN))
    _, cafe, church = events(product)
    assert cafe.start == datetime(2027, 10, 31, 0, 35, tzinfo=UTC)
    assert cafe.end - cafe.start == timedelta(hours=1)
    assert "dtend" not in church


def test_another_plan_updates_the_same_events_even_after_a_rollback(product):
    owners = [{"seed_item": "hotel"}, {"seed_item": "hotel", "rank": 2}, {"user_key": "hotel"}]
    publish(product, *(trip(**owner) for owner in owners))
    publish(product, *(trip(DAYS[::-1], "2027-06-01 10:00", **owner) for owner in owners))
    product.sql("update recommender.publications set published_at = now() - interval '1 day'")
    old = events(product)
    product("rollback", "trip", "--to", 1)
    new = events(product)
    assert [each["uid"] for each in old] == [each["uid"] for each in new]
    assert len({each["uid"] for each in new}) == 15
    assert new[0]["sequence"] > old[0]["sequence"]
    assert exported(product, "ics") == exported(product, "ics")


@pytest.mark.parametrize(
    ("title", "shown"),
    [
        ("a;b,c\\d: <e> & ]]>", None),
        ("é" + "😀" * 60 + " " * 80 + "x", None),
        ("a\r\nEND:VEVENT\x1b[0m\uffff", r"a END:VEVENT\x1b[0m\uffff"),
    ],
)
def test_users_text_stays_text(product, title, shown):
    publish(product, trip(label=title), items=catalogue(PLACES | {"museum": (title, 60, 25)}))
    assert events(product)[0]["summary"] == (shown or title)
    *lines, rest = exported(product, "ics").split(b"\r\n")
    assert (rest, max(map(len, lines))) == (b"", 75)
    assert all("\n" not in line.decode() for line in lines)
    assert gpxpy.parse(exported(product, "gpx").decode()).waypoints[1].name == (shown or title)


@pytest.mark.parametrize("format", ["gpx", "ics", "m3u8"])
def test_a_folder_gets_a_file_for_each_trip(product, format):
    publish(product, trip(), trip(NIGHT, rank=2))
    product("export", "trip", "--format", format, "--out", "trips")
    files = sorted((product.folder / "trips").iterdir())
    assert [file.name for file in files] == [f"trip-01.{format}", f"trip-02.{format}"]
    assert ["Sea Fort" in file.read_text("utf-8") for file in files] == [True, False]
