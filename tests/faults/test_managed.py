"""As on a managed service: no superuser, short timeouts, and a hot standby."""

import subprocess

import pytest

from recommender.store.server.url import format_url
from tests.faults.servers import PASSWORD, Cluster
from tests.lists.next_items.plays import LEARNING_JOB, as_csv, habits
from tests.product import Product

pytestmark = pytest.mark.slow

JOB = """
[source]
url_env = "REPLICA_URL"
sessions_query = "select session, item from plays, pg_sleep(1.2)"
[paths]
length = 1
algorithm = "heavypath"
"""


@pytest.fixture(scope="module", params=["system", "bundled"])
def servers(request):
    with Cluster.of(request.param) as primary, Cluster.of(request.param) as standby:
        primary.create()
        primary.sql(f"create role owner login createrole password '{PASSWORD}'")
        primary.sql("create database app owner owner")
        primary.sql("revoke all on database app from public")
        for script in ("job-role.sql", "job-password.sql"):
            primary.run_deploy_script(script, "app", "owner")
        with primary.as_role("owner", "app").autocommit() as owner:
            owner.execute(
                "create table plays as select n / 2 as session, n % 2 as item"
                " from generate_series(0, 5) n; grant select on plays to recommender;"
                " alter database app set statement_timeout = '1s'"
            )
            if owner.info.server_version >= 170_000:
                owner.execute("alter database app set transaction_timeout = '1s'")
        standby.follow(primary)
        yield primary, standby


@pytest.fixture
def product(servers, tmp_path, monkeypatch, capsys):
    """The job `small` has run on the primary, reading from the standby."""
    primary, standby = (each.as_role("recommender", "app") for each in servers)
    monkeypatch.setenv("RECOMMENDER_DATABASE_URL", format_url(primary.parameters))
    monkeypatch.setenv("REPLICA_URL", format_url(standby.parameters))
    monkeypatch.chdir(tmp_path)
    product = Product(primary, tmp_path, capsys)
    product("db", "upgrade")
    product.job(JOB)
    return product


def test_an_owner_sets_up_the_roles_and_runs_a_slow_query_on_the_standby(product, servers):
    for script in ("consumer-role.sql", "job-role.sql", "consumer-role.sql"):
        servers[0].run_deploy_script(script, "app", "owner")
    where = "--set=source.items_query=select 0 as item, pg_is_in_recovery() as title"
    product("run", "small", where)
    titles = "select title from recommender.recommended_path_items where item = '0'"
    assert product.sql(titles) == [("true",)]
    assert product.sql("select from recommender.runs where runs::text like '%s3cr%'") == []
    findings = product("doctor", "small", "--json").json
    assert any("lift statement_timeout (1s)" in each["message"] for each in findings)
    assert any("hot_standby_feedback" in (each["remedy"] or "") for each in findings)


NEXT = "select score > 0 from recommender.next_items('small', '{0}', 1)"


def test_a_standby_serves_next_items(product, servers):
    primary, standby = servers
    product("run", "small", "--set=source.sessions_query=table plays")
    standby.catch_up(primary)
    assert standby.sql(NEXT, "app") == [(True,)]


def test_a_standby_serves_a_learned_score(product, servers):
    primary, standby = servers
    product.load("sessions", as_csv(habits()))
    product("run", product.job(LEARNING_JOB, name="learns"))
    standby.catch_up(primary)
    call = "select item, score from recommender.next_items('learns', '{030}', 1)"
    assert standby.sql(call, "app") == [("031", 1)]


def test_a_standby_answers_whatever_only_reads(product, servers):
    primary, standby = servers
    primary.sql("create publication everything for all tables", "app")  # so graphs are unlogged
    product("run", "small", "--set=source.sessions_query=table plays")
    standby.catch_up(primary)
    there = ("--database-url", format_url(standby.as_role("recommender", "app").parameters))
    assert product("status", "--json", *there).json[0]["state"] == "ok"
    assert product("runs", "--json", *there).json[0]["status"] == "succeeded"
    assert len(product("show", "small", "--json", *there).json) == 1
    product("report", "small", "--out", "small.html", *there)
    assert standby.sql(NEXT, "app") == [(False,)]  # only popular items
    for writing in (["run", "small"], ["erase-user", "u", "--yes"], ["schedule"]):
        assert "is a standby" in product(*writing, *there, status=1).err


def test_errors_of_the_other_server_name_it_and_no_password(product, servers, monkeypatch):
    wrong = servers[1].as_role("recommender", "app").parameters | {"password": "wrong s3cret"}
    for url, status in [("", 2), ("postgres://[s3cret", 2), (format_url(wrong), 1)]:
        monkeypatch.setenv("REPLICA_URL", url)
        error = product("run", "small", status=status).err
        assert "REPLICA_URL" in error
        assert "s3cr" not in error
    error = product("run", "small", "--set=source.url_env=postgres://me:s3cret@h/", status=2).err
    assert "s3cr" not in error


def test_a_script_that_fails_says_so_and_leaves_nothing(servers):
    primary = servers[0]
    primary.sql(f"create role stranger login createrole password '{PASSWORD}'")
    primary.sql("create database theirs")
    with pytest.raises(subprocess.CalledProcessError):
        primary.run_deploy_script("job-role.sql", "theirs", "stranger")
    assert primary.sql("select pg_has_role('stranger', 'recommender', 'member')") == [(False,)]
