"""Here `product` runs on the system's PostgreSQL as the job role, directly and behind PgBouncer."""

import uuid

import pytest

from recommender.store.server.migrate import upgrade
from tests.faults.observer import Observer
from tests.faults.servers import Cluster, pooler_for


@pytest.fixture(scope="session")
def cluster():
    with Cluster() as cluster:
        cluster.create()
        cluster.sql("create database unmigrated")
        cluster.sql("revoke all on database unmigrated from public")
        cluster.run_deploy_script("job-role.sql", "unmigrated")
        cluster.run_deploy_script("job-password.sql", "unmigrated")
        cluster.sql("create database migrated template unmigrated")
        upgrade(cluster.as_role("recommender", "migrated"))
        cluster.run_deploy_script("consumer-role.sql", "migrated")
        yield cluster


@pytest.fixture(scope="session")
def pgbouncer(cluster):
    with pooler_for(cluster) as pooler:
        yield pooler


@pytest.fixture(params=["cluster", "pgbouncer"])
def route(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def starting_point():
    return "migrated"


@pytest.fixture
def dbname(cluster, starting_point):
    name = f"test_{uuid.uuid4().hex}"
    cluster.sql(f"create database {name} template {starting_point}")
    # A copy does not inherit rights on the database itself: give it those of the original.
    cluster.sql(f"revoke all on database {name} from public")
    for (right,) in cluster.sql(
        "select privilege_type from pg_database, aclexplode(datacl)"
        " where datname = 'unmigrated' and grantee = 'recommender'::regrole"
    ):
        cluster.sql(f"grant {right} on database {name} to recommender")
    yield name
    cluster.sql(f"drop database {name} with (force)")


@pytest.fixture
def database(route, dbname):
    return route.as_role("recommender", dbname)


@pytest.fixture
def observer(cluster, dbname):
    observer = Observer(cluster.admin(dbname))
    yield observer
    observer.close()


@pytest.fixture
def published(product):
    """The job `small`, which has published abc and bac."""
    product.load_playlists()
    product("run", product.job())
    assert product.lists() == ["abc", "bac"]
    return product
