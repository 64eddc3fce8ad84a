import os
import subprocess
import sys

import pytest
from alembic import command
from alembic.script import ScriptDirectory

from recommender.store.server.connect import SCHEMA_REVISION, current_revision
from recommender.store.server.migrate import alembic_config, migration_transaction, upgrade
from recommender.store.server.url import format_url
from recommender.store.tables import metadata
from tests.shared_data import ROOT

TABLES = """
with ours as (
    select oid, relname, relkind from pg_class
    where relnamespace = 'recommender'::regnamespace and relkind in ('r', 'p')
      and relname <> 'alembic_version'
)
select relname, concat_ws(' ', relkind, pg_get_partkeydef(oid), obj_description(oid)) from ours
union all
select relname, concat_ws(' ', attnum, attname, format_type(atttypid, atttypmod), attnotnull,
                          attidentity, pg_get_expr(adbin, adrelid),
                          col_description(ours.oid, attnum))
from ours join pg_attribute on attrelid = ours.oid and attnum > 0
left join pg_attrdef on adrelid = ours.oid and adnum = attnum
union all
select relname, pg_get_indexdef(indexrelid) from ours join pg_index on indrelid = ours.oid
union all
select relname, conname || pg_get_constraintdef(pg_constraint.oid)
from ours join pg_constraint on conrelid = ours.oid
order by 1, 2
"""


def rows(database, query):
    with database.autocommit() as connection:
        return connection.execute(query).fetchall()


def test_the_migrations_equal_the_declared_tables(database, empty_database):
    with migration_transaction(empty_database) as connection:
        metadata.create_all(connection)
    declared = rows(empty_database, TABLES)
    assert {table for table, _ in declared} == {table.name for table in metadata.tables.values()}
    assert rows(database, TABLES) == declared


def test_the_code_knows_the_latest_revision(database):
    scripts = ScriptDirectory.from_config(alembic_config(database))
    assert scripts.get_heads() == [SCHEMA_REVISION]


def test_an_upgrade_lets_the_consumer_role_call_next_items(database):
    command.downgrade(alembic_config(database), "0003")
    with database.transaction() as connection:
        if connection.execute("select to_regrole('recommender_consumer')").fetchone() == (None,):
            connection.execute("create role recommender_consumer")
        connection.execute("grant select on recommender.recommended_paths to recommender_consumer")
    upgrade(database)
    may_call = "select has_function_privilege('recommender_consumer', oid, 'execute') from pg_proc"
    assert rows(database, f"{may_call} where proname = 'next_items'") == [(True,)]


def test_replacing_next_items_keeps_its_signature_owner_grants_and_comment(database):
    query = """
        select oid, pg_get_function_arguments(oid), pg_get_function_result(oid), proowner, proacl,
               prosecdef, obj_description(oid), prosrc
        from pg_proc where proname = 'next_items'
    """
    command.downgrade(alembic_config(database), "0003")
    command.upgrade(alembic_config(database), "0004")
    with database.transaction() as connection:
        connection.execute("alter function recommender.next_items owner to pg_monitor")
        connection.execute("grant execute on function recommender.next_items to pg_signal_backend")
    released = rows(database, query)
    command.upgrade(alembic_config(database), "0005")
    assert rows(database, query)[0][:-1] == released[0][:-1]
    assert rows(database, query) != released
    command.downgrade(alembic_config(database), "0004")
    assert rows(database, query) == released


def test_down_and_up_again_with_data_in_place(product):
    before = rows(product.database, TABLES)
    product.load_playlists()
    product("run", product.job())
    command.check(alembic_config(product.database))  # a graph's partitions are no difference

    command.downgrade(alembic_config(product.database), "base")
    assert rows(product.database, TABLES) == []
    upgrade(product.database)
    assert rows(product.database, TABLES) == before


def test_a_graph_from_before_edge_costs_is_neither_rewritten_nor_rebuilt(product):
    product.load("edges", "source,target,weight\na,b,1\nb,c,2\n")
    product("run", product.job())
    command.downgrade(alembic_config(product.database), "0006")
    file = "select pg_relation_filenode('recommender.edges_1')"
    before = product.sql(file)
    upgrade(product.database)
    assert product.sql(file) == before
    assert product("run", "small", "--json").json["graph_id"] == 1


def test_every_table_view_and_column_has_a_comment(database):
    query = """
        select relname, attname from pg_class join pg_attribute on attrelid = oid and attnum > 0
        where relnamespace = 'recommender'::regnamespace and relkind in ('r', 'p', 'v')
          and (obj_description(oid) is null or col_description(oid, attnum) is null)
    """
    assert rows(database, query) == [("alembic_version", "version_num")]


@pytest.mark.slow
def test_alembic_and_db_upgrade_can_start_at_once(empty_database):
    environment = os.environ | {"RECOMMENDER_DATABASE_URL": format_url(empty_database.parameters)}
    commands = [["alembic", "upgrade", "head"], ["recommender", "db", "upgrade"]] * 2
    started = [
        subprocess.Popen([sys.executable, "-m", *each], cwd=ROOT, env=environment)
        for each in commands
    ]
    assert [process.wait() for process in started] == [0] * 4
    assert current_revision(empty_database) == SCHEMA_REVISION


def test_an_outdated_external_database_is_told_the_command(product, empty_database):
    url = format_url(empty_database.parameters)
    assert "`recommender db upgrade`" in product("runs", "--database-url", url, status=1).err
    product("--database-url", url, "db", "upgrade")
    assert product("runs", "--json", "--database-url", url).json == []


def test_a_newer_schema_is_refused(product):
    product.sql("update recommender.alembic_version set version_num = '9999'")
    assert "newer than this release" in product("runs", status=1).err
    assert "newer than this release" in product("db", "upgrade", status=1).err


def test_the_script_that_alembic_prints_makes_the_schema(empty_database, capsys):
    config = alembic_config(empty_database)
    command.upgrade(config, "head", sql=True)
    with empty_database.autocommit() as connection:
        connection.execute((script := capsys.readouterr().out).encode())
    assert "%%" not in script
    assert current_revision(empty_database) == SCHEMA_REVISION
