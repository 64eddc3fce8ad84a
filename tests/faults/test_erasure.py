"""The planner's statistics are cleared by roles that are no superusers."""

import pytest

from recommender.store.server.url import format_url
from tests.faults.servers import PASSWORD
from tests.store.imports.test_erasure import PLAYS, erase_and_see_no_statistics

pytestmark = pytest.mark.slow


@pytest.fixture
def route(pgbouncer):
    return pgbouncer


def test_the_job_role_clears_those_of_tables_that_become_empty(product):
    erase_and_see_no_statistics(product, others=[])


def test_a_role_that_may_only_delete_is_told_that_they_stay(product, cluster, dbname):
    product.load("sessions", PLAYS)
    cluster.sql(
        f"create role eraser login password '{PASSWORD}';"
        f" grant connect on database {dbname} to eraser;"
        " grant usage on schema recommender to eraser;"
        " grant select, update, delete on all tables in schema recommender to eraser",
        dbname,
    )
    url = format_url(cluster.as_role("eraser", dbname).parameters)
    erased = product("erase-user", "bo", "--yes", "--json", "--database-url", url)
    assert erased.json["plays"] == 3
    assert "statistics may still hold" in erased.err
    assert "GRANT recommender TO eraser;" in erased.err
