"""Each way of failing to reach the data gives one line, with no password in it."""

import re
import socket
from urllib.parse import quote

import pytest

from recommender.store.server.url import format_url
from tests.faults.servers import PASSWORD, answers, own_address
from tests.processes import eventually

pytestmark = pytest.mark.slow


def only_line(outcome):
    (line,) = outcome.err.splitlines()
    assert outcome.out == ""
    assert "s3cr" not in line
    return line


def job_reading(query):
    return f'[source]\nsessions_query = "{query}"\n[paths]\nlength = 1\nalgorithm = "dfs"\n'


@pytest.mark.parametrize("route", ["cluster"], indirect=True)
@pytest.mark.parametrize(("listens", "cause"), [(False, "refused"), (True, "did not answer")])
def test_an_unreachable_server(product, listens, cause):
    with socket.socket() as mute:
        mute.bind((own_address()[0], 0))
        if listens:
            mute.listen()
        host, port = mute.getsockname()
        url = f"postgres://me:{PASSWORD}@{host}:{port}/app"
        line = only_line(product("runs", "--database-url", url, status=1))
    assert all(part in line for part in ("Cannot connect", host, str(port), cause))


@pytest.mark.parametrize("route", ["pgbouncer"], indirect=True)
def test_a_server_that_is_down_behind_its_pooler(published, cluster):
    cluster.stop()
    try:
        line = only_line(published("runs", status=1))
    finally:
        cluster.start()
    eventually(lambda: answers(published.database))
    assert "Cannot connect" in line
    assert "query_wait_timeout" not in line  # we did not wait for the pooler to give up


@pytest.mark.parametrize("command", [["runs"], ["schedule", "--jobs-dir=."], ["db", "upgrade"]])
def test_a_wrong_password(product, command):
    url = format_url(product.database.parameters | {"password": "wrong s3cret"})
    line = only_line(product(*command, "--database-url", url, status=1))
    assert "authentication failed" in line


def test_a_missing_privilege(published, observer):
    observer.sql("create table public.plays (session int, item text)")
    job = published.job(job_reading("select * from plays"))
    line = only_line(published("run", job, status=1))
    assert "lacks a privilege: permission denied for table plays" in line
    assert line.endswith("GRANT SELECT ON public.plays TO recommender;")
    assert published.lists() == ["abc", "bac"]


@pytest.mark.parametrize("route", ["cluster"], indirect=True)
def test_the_grants_that_errors_give_are_enough(published, observer, dbname):
    observer.sql(
        f"""
        create schema "My App";
        create table "My App".items as select n / 2 as session, n % 2 as item
            from generate_series(0, 3) n;
        create function "My App".same(int) returns int language sql strict as 'select $1';
        revoke all on function "My App".same from public;
        revoke all on database {dbname} from recommender;
        """
    )
    job = published.job(
        job_reading('select session, \\"My App\\".same(item) item from \\"My App\\".items')
    )
    for needed in ("CONNECT", "USAGE ON SCHEMA", "SELECT|EXECUTE", "SELECT|EXECUTE", "TEMPORARY"):
        error = published("run", job, "--dry-run", status=1).err
        observer.sql(re.search(f"GRANT ({needed}) .*;", error)[0])
    published("run", job, "--dry-run")


def test_through_a_view_the_grant_is_for_its_owner(published, observer):
    observer.sql(
        "create table secret (session int, item int); create view plays as table secret;"
        "grant select on plays to recommender; alter view plays owner to recommender_consumer"
    )
    error = published("run", published.job(job_reading("table plays")), status=1).err
    assert "GRANT SELECT ON public.secret TO recommender_consumer;" in error


@pytest.mark.parametrize("starting_point", ["template0"])
def test_a_missing_privilege_to_migrate(product):
    assert "GRANT CREATE ON DATABASE" in only_line(product("db", "upgrade", status=1))


def test_a_bad_source_query(published, observer):
    line = only_line(published("run", published.job(job_reading("select * from nope")), status=2))
    assert 'source.sessions_query failed: relation "nope" does not exist' in line
    assert observer.runs()[-1] == ("failed", line.removeprefix("Error: "))
    assert observer.sql("select from recommender.runs where runs::text like '%s3cr%'") == []


def test_a_source_query_cannot_write(published, observer):
    observer.sql(
        "create function public.wipe() returns text language sql"
        " as 'delete from recommender.recommended_paths returning job'"
    )
    for query in [
        "select 1 as session, wipe() as item",
        "with gone as (delete from recommender.runs returning job) select job as item from gone",
        "select 1 as item) x; commit; select wipe(); select * from (select 1",
        "select 1 as session, set_config('transaction_read_only', 'off', true) || wipe() as item",
    ]:
        outcome = published("run", published.job(job_reading(query)), status=2)
        assert "writes nothing" in only_line(outcome)
    assert published.lists() == ["abc", "bac"]

    # Before PostgreSQL 16, a read-only transaction may still make large objects.
    job = published.job(job_reading("select 1 as session, lo_create(0) as item"))
    published("run", job, "--dry-run", status=0 if observer.version < 160_000 else 2)
    assert observer.sql("select from pg_largeobject_metadata") == []


@pytest.mark.parametrize("route", ["cluster"], indirect=True)
def test_the_ways_to_write_a_url(product, cluster, dbname):
    tcp, escaped = f"{cluster.host}:{cluster.port}", quote(PASSWORD, safe="")
    folder = str(cluster.folder)
    for url in [
        f"postgres://recommender:{PASSWORD}@{tcp}/{dbname}",
        f"postgresql://recommender:{escaped}@{tcp}/{dbname}?sslmode=disable",
        f"postgresql+psycopg://recommender:{escaped}@/{dbname}?host={folder}&port={cluster.port}",
        f"postgres://recommender:{PASSWORD}@{quote(folder, safe='')}:{cluster.port}/{dbname}",
        f"host={folder} port={cluster.port} user=recommender password={PASSWORD} dbname={dbname}",
    ]:
        product("db", "upgrade", "--database-url", url)
        answer = product("sql", "select current_user as role", "--json", "--database-url", url)
        assert answer.json == [{"role": "recommender"}]
