"""Tours on an application's own tables, through the command line."""

import tomllib
from datetime import UTC, datetime

import pytest

from recommender.pipeline.demo.jobs import import_sample
from tests.shared_data import ROOT, shared_file

JOB = """
[source]
items_query = "select id as item, worth from sights"
travel_query = "select a as source, b as target, way as minutes from ways"
[tour]
start = 1
minutes = 60
stay = 10
[scores]
attributes = { worth = 1 }
"""


@pytest.fixture
def town(product):
    """Sight 3 is quick to reach but slow to leave, except by way of 2. No way leads to 4."""
    product.sql(
        "create table sights as select n as id, n - 1 as worth from generate_series(1, 4) n"
    )
    product.sql("create table ways (a int, b int, way numeric)")
    product.sql("insert into ways values (1, 3, 5), (3, 1, 90), (3, 2, 7.5), (3, 2, 9), (2, 1, 5)")
    product.sql("insert into ways values (1, 4, null), (4, 1, 1), (1, 1, 0)")
    product.job(JOB, "day")
    return product


@pytest.mark.parametrize("way", ["way", "way * interval '1 minute'"])
def test_travel_times_may_be_one_way_and_have_gaps(town, way):
    query = f"select a as source, b as target, {way} as minutes from ways"
    town("run", "day", f"--set=source.travel_query={query}")
    stops = town.sql(
        "select item, travel_minutes from recommender.recommended_path_items order by position"
    )
    assert stops == [("1", 0), ("3", 5), ("2", 7.5), ("1", 5)]
    assert "straight" not in town("show", "day").out


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ("insert into ways values (2, 3, -1)", "row 9, from '2' to '3', takes -1 minutes"),
        ("insert into ways values (2, null, 1)", "row 9 has no target"),
        ("delete from ways", "returns no minutes between two places"),
    ],
)
def test_bad_travel_times_name_their_row_and_leave_the_trip(town, change, complaint):
    town("run", "day")
    town.sql(change)
    assert complaint in town("run", "day", status=2).err
    assert town.lists("day") == ["1321"]


def test_an_impossible_trip_is_held_with_its_reason(town):
    assert (
        "'4', which rules.include names, has no way"
        in town("run", "day", "--set=rules.include=4", status=1).err
    )


def test_a_run_keeps_the_date_that_today_stood_for(town):
    before = datetime.now(UTC).date().isoformat()
    stored = town("run", "day", "--json").json["settings"]["tour"]["date"]
    assert before <= stored <= datetime.now(UTC).date().isoformat()
    town.sql(
        "update recommender.runs set settings = jsonb_set(settings, '{tour,date}', %s)",
        '"2020-02-29"',
    )
    town("rerun", 1)
    assert "29 February 2020" in town("show", "day").out


def test_resting_sights_stay_out_but_the_start_does_not(town):
    town.sql("insert into ways values (1, 2, 5)")
    town("run", "day", "--set=tour.minutes=25", "--set=rules.rest_runs=1")
    town.sql("insert into ways values (3, 1, 5)")
    town("run", "day", "--set=rules.rest_runs=1")
    assert town.lists("day") == ["131"]


def test_doctor_checks_a_tour_and_evaluate_refuses_it(town):
    town.job(JOB.replace("stay = 10", 'stay = "length"'), "day")
    assert "tour.stay: no item has the attribute" in town("doctor", "day", status=1).out
    assert "cannot judge a [tour]" in town("evaluate", "day", status=2).err


def test_init_takes_travel_times_in_place_of_coordinates(town):
    source = tomllib.loads(JOB)["source"]
    options = "--for=tours", f"--items-query={source['items_query']}"
    assert "needs items with lat and lon" in town("init", "new", *options, status=2).err
    town("init", "new", *options, f"--travel-query={source['travel_query']}")
    town("run", "new")
    assert town.lists("new") == ["1321"]


def test_places_at_one_address_get_a_round_trip(product):
    rows = "".join(f"p{n},Place {n},60.17,24.94\n" for n in range(4))
    product.load("items", f"id,name,lat,lon\n{rows}")
    assert "try --for tours" in product("init", "other", "--dataset=small").err
    product("init", "small", "--for=tours")
    assert product("run", "small", "--json").json["settings"]["timezone"] == "Europe/Helsinki"
    (trip,) = product("show", "small", "--json").json
    assert (trip["items"][0], trip["items"][-1], len(trip["items"])) == ("p0", "p0", 5)


@pytest.mark.slow
def test_the_shipped_job_proves_a_day_with_lunch_on_any_weekday(product):
    import_sample(product.database)
    for day in (2, 3, 4):
        product("run", ROOT / "jobs/itinerary.toml", f"--set=tour.date=2027-05-0{day}")
        assert product.sql(
            "select is_exact, cardinality(items) > 7 from recommender.recommended_paths"
        ) == [(True, True)]
        breaks = (
            "select attributes ->> 'theme' from recommender.recommended_path_items where is_break"
        )
        assert product.sql(breaks) == [("cafe",)]


@pytest.mark.slow
def test_init_plans_helsinki_with_its_real_hours(product):
    product("import", "items", shared_file("helsinki/pois.csv"), "--dataset=helsinki")
    product("init", "helsinki", "--for=tours")
    monday = "--set=tour.date=2027-05-03", "--set=paths.gap=0.3"
    assert "4 have unreadable ones" in product("run", "helsinki", *monday).err
    titles = {
        title for (title,) in product.sql("select title from recommender.recommended_path_items")
    }
    assert len(titles) > 5
    assert not titles & {"Ateneum", "Kiasma"}


@pytest.mark.slow
def test_init_takes_stays_from_real_visits(product):
    product("import", "items", shared_file("flickr/POI-Edin.csv"), "--dataset=edinburgh")
    product("import", "sessions", shared_file("flickr/visits-Edin.csv"), "--dataset=edinburgh")
    product("init", "edinburgh", "--for=tours")
    product("run", "edinburgh", "--set=paths.gap=0.3", "--set=rules.include=Edinburgh_Castle")
    stays = dict(
        product.sql("select title, leave_at - arrive_at from recommender.recommended_path_items")
    )
    assert stays["Edinburgh_Castle"] > 2 * stays["Scott_Monument"]
