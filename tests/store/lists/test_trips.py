from datetime import UTC, datetime

from alembic import command

import recommender
from recommender.lists.recommendations import SCHEDULE_COLUMNS
from recommender.store.lists.changes import Changes, compare_draft
from recommender.store.server.migrate import alembic_config, upgrade
from tests.trips import catalogue, publish, stop, table, trip

NO_SCHEDULE = dict.fromkeys(SCHEDULE_COLUMNS)


def test_the_view_has_each_stops_schedule_last(product):
    publish(product)
    rows = product("sql", "table recommender.recommended_path_items", "--json").json
    last = ["day", "travel_minutes", "arrive_at", "leave_at", "wait_minutes", "is_break"]
    assert list(rows[0])[-6:] == last
    query = f"select item, {', '.join(last)} from recommender.recommended_path_items"
    stops = product.sql(f"{query} order by position")
    assert [day for item, day, *_ in stops if item == "hotel"] == [1, 1, 2, 2, 3, 3]
    times = datetime(2027, 5, 3, 8, 35, 24, tzinfo=UTC), datetime(2027, 5, 3, 9, 45, tzinfo=UTC)
    assert stops[2] == ("cafe", 1, 5.4, *times, 24.6, True)


def test_a_schedule_comes_back_exactly_beside_a_list_without_one(product):
    planned = trip([[stop("hotel"), stop("park", 1 / 7, 1e-5), stop("hotel", 0.1 + 0.2)]])
    publish(product, planned, trip(rank=2) | NO_SCHEDULE)
    lists = recommender.read_lists("trip")[list(SCHEDULE_COLUMNS)].to_dict("records")
    assert lists == [{name: planned[name] for name in SCHEDULE_COLUMNS}, NO_SCHEDULE]


def test_times_are_read_in_utc_whatever_the_servers_zone(product):
    name = product.database.parameters["dbname"]
    product.sql(f"alter database {name} set timezone = 'America/New_York'")
    publish(product)
    assert recommender.read_lists("trip").arrivals[0][0].isoformat() == "2027-05-03T06:00:00+00:00"


def test_a_rollback_brings_back_the_times_and_counts_them_as_a_change(product):
    publish(product)
    publish(product, trip(begin="2027-05-10 09:00"))
    assert product("rollback", "trip", "--json").json["changes"]["changed"] == 1
    assert recommender.read_lists("trip").arrivals[0] == trip()["arrivals"]


def test_a_draft_is_compared_by_its_stops_and_times(product):
    run_id = publish(product, trip(), trip(rank=2), trip(rank=4))
    draft = table(trip(), trip(begin="2027-05-03 10:00", rank=2), trip(rank=3))
    assert compare_draft(product.database, run_id, draft, catalogue()) == Changes(1, 1, 1, 1)


def test_only_the_start_and_end_are_exempt_from_bans(product):
    product.load_playlists([["hotel", "museum", "park", "cafe"]])
    no_start = trip([[stop("park", stay=30), stop("church", 9, 30)]], rank=2)
    passing = trip([[stop("hotel"), stop("cafe", 5), stop("hotel", 5)]], rank=3)
    publish(product, trip(), no_start, passing)
    for item, count in {"hotel": 0, "museum": 1, "park": 2, "cafe": 2}.items():
        product.load("feedback", f"item,kind\n{item},ban\n", "--replace")
        done = product("rollback", "trip", "--to", 1, "--dry-run", "--json")
        assert done.json["lists_with_bans"] == count, item


def test_the_upgrade_rewrites_no_list(product):
    publish(product)
    command.downgrade(alembic_config(product.database), "0010")
    files = (
        "select relfilenode from pg_class where relname in ('recommended_paths', 'path_history')"
    )
    before = set(product.sql(files))
    upgrade(product.database)
    assert set(product.sql(files)) == before
    assert product.sql("select distinct day from recommender.recommended_path_items") == [(None,)]
