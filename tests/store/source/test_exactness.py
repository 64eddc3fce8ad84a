"""A query means what it means in psql, and its values arrive exactly."""

import json

import numpy as np
import pytest

from recommender.store.server.database import DatabaseError
from tests.processes import eventually
from tests.store.source.test_reading import playlists, read

BIG = 2**53


def configure(product, **settings):
    for name, value in settings.items():
        product.sql(
            f"alter database {product.database.parameters['dbname']} set {name} = '{value}'"
        )


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Tokyo"])
def test_times_are_in_the_databases_own_zone(product, zone):
    configure(product, timezone=zone, datestyle="German")
    product.sql(
        "create table plays as select 1 as session, n as item,"
        " (now() - (n + 0.5) * interval '1 hour')::timestamp as time from generate_series(0, 23) n"
    )
    recent = "select * from plays where time > now() - interval '12 hours'"
    ((expected,),) = product.sql(f"select count(*) from ({recent}) as rows")
    assert expected >= 11  # 12, unless the clocks have just changed
    for settings in (
        {"sessions_query": recent},
        {"sessions_query": "table plays", "lookback": "12h"},
    ):
        sessions = read(product.database, **settings).history.sessions
        assert len(sessions.items) == expected
        assert abs(np.datetime64("now") - sessions.times.max()) < np.timedelta64(2, "h")


def test_dates_are_written_in_the_databases_own_style(product):
    configure(product, datestyle="German")
    query = "select '03.02.2001'::date::text as item"
    assert read(product.database, items_query=query).catalogue.key(0) == "03.02.2001"


@pytest.mark.parametrize(
    ("kind", "key"),
    [
        ("date", "2001-02-03"),
        ("timestamp", "2001-02-03 04:05:06.7"),
        ("timestamptz", "2001-02-03 04:05:06+00"),
    ],
)
def test_keys_that_are_times_do_not_change_with_the_settings(product, kind, key):
    configure(product, datestyle="German", timezone="Asia/Tokyo")
    assert (
        read(product.database, items_query=f"select '{key}'::{kind} item").catalogue.key(0) == key
    )


@pytest.mark.parametrize(
    "position",
    [
        f"{BIG} * 100 + n",
        f"{BIG}::numeric ^ 2 + n",
        "1 + n * 1e-30",
        "(8 + n)::text",
        "n / 10::float8",
        "timestamptz '2030-01-01' + n * interval '1 microsecond'",
        "timestamp(0) '2030-01-01' + n * interval '1 second'",
        "date '2030-01-01' + n",
        "n * interval '1 millisecond'",
        "time '10:00' + n * interval '1 second'",
    ],
)
def test_positions_keep_their_order(database, position):
    query = f"""
        select 1 as session, item, {position} as position
        from (values ('a', null), ('b', 3), ('c', 2), ('d', 1), ('e', 0)) v (item, n)
    """
    assert playlists(read(database, sessions_query=query)) == ["edcba"]


@pytest.mark.parametrize(
    "time",
    [
        "'-infinity'::timestamptz",
        "'infinity'::date",
        "'NaN'::float8",
        "1e40",
        "'99999-01-01'::text",
    ],
)
def test_a_time_that_is_none_is_unknown_and_counted(database, time):
    source = read(database, sessions_query=f"select 1 as session, 'a' as item, {time} as time")
    assert playlists(source) == ["a"]
    assert source.history.sessions.times is None
    assert "Took 1 play to have no time" in source.notes[0]


def test_intervals_are_seconds(database):
    items = "select 1 as item, interval '1 day 3 min 20.5 s' as duration, null::interval as fade"
    edges = "select 1 as source, 2 as target, interval '2 min' as weight"
    source = read(database, items_query=items, edges_query=edges)
    attributes = json.loads(source.catalogue.table["attributes"][0].as_py())
    assert attributes == {"duration": 86_600.5, "fade": None}
    assert source.edges["weight"].to_pylist() == [120]


@pytest.mark.slow
@pytest.mark.parametrize("cast", ["bigint", "text", "numeric(22, 2)"])
def test_where_tells_large_whole_numbers_apart(product, cast):
    product.load_playlists()
    tenants = f"(1234567890123456768 + 21 * (item < 'c')::int)::{cast} as tenant"
    items = f"select item, {tenants} from unnest('{{a,b,c,d}}'::text[]) item"
    product.job(
        f'source = {{ dataset = "small", items_query = "{items}" }}\n'
        "paths.length = 1\nrules.where.tenant = 1234567890123456768"
    )
    product("run", "small")
    assert product.lists() == ["cd"]


@pytest.mark.parametrize(
    ("kind", "moment"),
    [
        ("timestamp", "{}"),
        ("timestamptz", "{}"),
        ("date", "{}"),
        ("bigint", "extract(epoch from {}) * 1000"),
    ],
)
def test_lookback_uses_indexes_and_prunes_partitions(product, kind, moment):
    def ago(days):
        return f"({moment.format(f'''now() - {days} * interval '1 day' ''')})::{kind}"

    product.sql(
        f"""
        create table plays (session int, item int, time {kind}) partition by range (time);
        create table old partition of plays for values from ({ago(9000)}) to ({ago(4000)});
        create table new partition of plays for values from ({ago(4000)}) to (maxvalue);
        insert into plays select n, n, {ago("n")} from generate_series(0, 5000) n;
        create index on plays (time);
        analyze plays;
        """
    )
    index_scans = "select idx_scan from pg_stat_user_tables where relname = '{}'"
    source = read(product.database, sessions_query="table plays", lookback="36h")
    assert 1 <= len(source.history.sessions) <= 2
    eventually(lambda: product.sql(index_scans.format("new")) > [(0,)])
    read_of_old = "select coalesce(idx_tup_fetch, 0) + seq_tup_read from pg_stat_user_tables"
    assert product.sql(f"{read_of_old} where relname = 'old'")[0][0] <= 1_000  # by CREATE INDEX
    if kind != "bigint":
        assert product.sql(index_scans.format("old")) == [(0,)]


def test_a_timeout_that_strikes_is_not_blamed_on_the_query(product):
    if product.sql("select current_setting('transaction_timeout', true)") == [(None,)]:
        pytest.skip("transaction_timeout came with PostgreSQL 17")
    query = """
        select 1 as session,
               pg_sleep(length(set_config('transaction_timeout', '9', true)))::text item
    """
    with pytest.raises(DatabaseError, match="transaction timeout"):
        read(product.database, sessions_query=query)
