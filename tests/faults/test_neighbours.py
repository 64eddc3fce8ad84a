"""Sharing a database with an application."""

import pytest
from alembic import command

from recommender.store.server.database import DatabaseError
from recommender.store.server.migrate import alembic_config
from tests.faults.servers import PASSWORD

pytestmark = pytest.mark.slow

APPLICATION = """
create table alembic_version (version_num text primary key);
insert into alembic_version values ('the application');
create table items (id text primary key, name text);
insert into items values ('x', 'Ex'), ('y', 'Why');
create table sessions (id int, item text references items);
insert into sessions values (1, 'x'), (1, 'y'), (2, 'x'), (2, 'y');
grant all on all tables in schema public to recommender;
"""
ITS_STATE = """
select array(select relname::text from pg_class
             where relnamespace = 'public'::regnamespace order by 1),
       array(select v::text from public.alembic_version v),
       array(select i::text from public.items i order by id),
       array(select s::text from public.sessions s order by id, item)
"""
# Our schema has tables of these names too, and the role's name puts it first on the search path.
JOB = """
[source]
sessions_query = "select id as session, item from sessions"
items_query = "select id as item, name as title from items"
[paths]
length = 1
algorithm = "heavypath"
"""


@pytest.mark.parametrize("starting_point", ["unmigrated"])
def test_neither_touches_the_others_items_or_alembic_version(product, observer):
    observer.sql(APPLICATION)
    before = observer.sql(ITS_STATE)

    product("db", "upgrade")
    command.check(alembic_config(product.database))  # autogenerate would drop nothing of theirs
    product.load("items", "item,title\nx,Imported\n")
    product("run", product.job(JOB))
    titles = "select title from recommender.recommended_path_items order by title"
    assert product.sql(titles) == [("Ex",), ("Why",)]
    product("datasets", "remove", "small", "--yes")
    command.downgrade(alembic_config(product.database), "base")
    assert observer.sql(ITS_STATE) == before

    product("db", "upgrade")
    product("run", "small")
    observer.sql("drop table alembic_version, sessions, items")
    assert product("status", "--json").json[0]["state"] == "ok"
    assert product.sql(titles) == [("Ex",), ("Why",)]


def test_the_job_role_needs_no_special_rights(published, observer):
    special = "rolsuper or rolcreatedb or rolcreaterole or rolreplication or rolbypassrls"
    assert published.sql(f"select {special} from pg_roles where rolname = user") == [(False,)]
    rebuild = ("--set", "cohesion.min_weight=0.2", "--set", "retention.graphs=1")
    assert "Pruning" not in published("run", "small", *rebuild).err
    published("rerun", 2, "--stored-graph", "--dry-run")
    published("rollback", "small")
    published("erase-user", "someone", "--yes")
    published("jobs", "remove", "small", "--yes")
    observer.await_no_leftovers()


@pytest.mark.parametrize("route", ["cluster"], indirect=True)
def test_a_consumer_reads_the_results_and_nothing_else(published, observer, cluster, dbname):
    observer.sql(
        f"create role {dbname} login password '{PASSWORD}' in role recommender_consumer;"
        f" grant connect on database {dbname} to {dbname}"
    )
    consumer = cluster.as_role(dbname, dbname)

    def may(statement):
        try:
            with consumer.autocommit() as connection:
                return bool(connection.execute(statement))
        except DatabaseError as error:
            if "lacks a privilege" not in str(error):
                raise
            return False

    relations = observer.sql(
        "select table_name, table_type from information_schema.tables"
        " where table_schema = 'recommender'"
    )
    readable = {name for name, _ in relations if may(f"select * from recommender.{name}")}
    assert readable == {"recommended_paths", "recommended_path_items"}
    tables = [name for name, kind in relations if kind == "BASE TABLE"]
    assert not any(may(f"delete from recommender.{name}") for name in tables)
    assert not may("create table recommender.mine ()")


def test_a_consumer_calls_next_items_whatever_its_search_path(published, observer):
    observer.sql(
        "grant recommender_consumer to recommender;"
        " create function public.cardinality(text[]) returns integer return 0"
    )
    with published.database.transaction() as connection:
        connection.execute("set local role recommender_consumer")
        connection.execute("set local search_path = public, pg_catalog")
        best = connection.execute("select item from recommender.next_items('small', '{d}', 1)")
        assert best.fetchall() == [("c",)]
    observer.sql("revoke recommender_consumer from recommender")
    rights = (
        "select proowner::regrole::text, has_function_privilege('public', oid, 'execute')"
        " from pg_proc where proname = 'next_items'"
    )
    assert observer.sql(rights) == [("recommender", False)]
