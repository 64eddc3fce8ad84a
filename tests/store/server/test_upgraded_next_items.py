"""What was granted on, or written against, the next_items of four arguments."""

import uuid

import psycopg
import pytest
from alembic import command

from recommender.store.server.migrate import alembic_config, upgrade
from tests.store.lists.test_next_items import EDGES, JOB

pytestmark = pytest.mark.slow

RELEASED_CALLS = [
    "recommender.next_items('small', '{a}')",
    "recommender.next_items('small', array['a'], 3)",
    "recommender.next_items('small', '{a}', 3, false)",
    "recommender.next_items(played => '{a}', job => 'small', repeats => false)",
    "own_view",
    "own_atomic()",
    "own_quoted()",
]
NEW_CALLS = [
    "recommender.next_items('small', '{a}', user_key => 'u')",
    "recommender.next_items('small', '{a}', exclude => '{c}')",
    "recommender.next_items('small', '{a}', 3, false, 'u', '{c}')",
]
GRANTS = """
select proowner::regrole::text, prosecdef, obj_description(oid),
       array(select (grantee, is_grantable)::text from aclexplode(proacl) order by 1)
from pg_proc where oid = 'recommender.next_items'::regproc
"""


@pytest.fixture
def roles(product):
    names = [f"{role}_{uuid.uuid4().hex}" for role in ("owner", "granted", "stranger")]
    for name in names:
        product.sql(f"create role {name}; grant usage on schema recommender to {name}")
    yield names
    product.sql(f"drop owned by {', '.join(names)} cascade; drop role {', '.join(names)}")


def test_an_administrators_upgrade_keeps_calls_dependents_and_grants(product, roles):
    owner, granted, stranger = roles
    product.load("edges", EDGES)
    product("run", product.job(JOB))
    command.downgrade(alembic_config(product.database), "0004")
    for (table,) in product.sql("select tablename from pg_tables where schemaname = 'recommender'"):
        product.sql(f"alter table recommender.{table} owner to {owner}")
    body = "select item from recommender.next_items('small', '{a}')"
    product.sql(
        f"""
        alter function recommender.next_items owner to {owner};
        grant execute on function recommender.next_items to {granted} with grant option;
        create view own_view as {body};
        grant select on own_view to public;
        create function own_atomic() returns table (item text) begin atomic {body}; end;
        create function own_quoted() returns table (item text) language sql as $${body}$$;
        alter default privileges grant execute on functions to {stranger};
        """
    )
    before = product.sql(GRANTS)

    with product.database.autocommit() as connection:

        def first(role, call):
            connection.execute(f"set role {role}")
            return connection.execute(f"select item from {call}").fetchone()

        connection.execute(f"prepare released as {body}")
        assert {first(granted, call) for call in RELEASED_CALLS} == {("b",)}
        upgrade(product.database)
        assert product.sql(GRANTS) == before
        assert connection.execute("execute released").fetchone() == ("b",)
        for call in [*RELEASED_CALLS, *NEW_CALLS]:
            assert first(granted, call) == ("b",)
            with pytest.raises(psycopg.errors.InsufficientPrivilege, match="next_items"):
                first(stranger, call)
        callable_by = (
            "select proname from pg_proc where proname ~ '^next_items'"
            " and has_function_privilege(%s, oid, 'execute')"
        )
        assert product.sql(callable_by, stranger) == [("next_items_v1",)]
        owners = "select distinct tableowner from pg_tables where schemaname = 'recommender'"
        assert product.sql(owners) == [(owner,)]
        assert (owner,) in product.sql(
            "select viewowner from pg_views where viewname = 'catalogue'"
        )

        # One grant by name, as in consumer-role.sql, or one revoke, decides for every road.
        product.sql(f"grant execute on function recommender.next_items to {stranger}")
        product.sql(f"revoke execute on function recommender.next_items from {granted}")
        for _schema in ("new", "released"):
            assert first(stranger, "own_view") == ("b",)
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                first(granted, "own_view")
            command.downgrade(alembic_config(product.database), "0004")
