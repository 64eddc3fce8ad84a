import gc
import os
import uuid

import pytest
from hypothesis import HealthCheck, settings

from recommender.store.embedded.server import EmbeddedServer
from recommender.store.server.database import Database
from recommender.store.server.migrate import upgrade
from recommender.store.server.url import format_url, parse_url
from tests.product import Product

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "explore", settings.get_profile("seeded"), derandomize=False, print_blob=True
)
settings.load_profile("seeded")  # unless --hypothesis-profile names the other

TEST_SERVER_URL = os.environ.get("RECOMMENDER_TEST_DATABASE_URL")
# Half the work of the default where nothing is synced. PostgreSQL 14 lacks the option.
CLONING = "" if TEST_SERVER_URL else "strategy file_copy"


def pytest_collection_finish():
    """The imported libraries live to the end, so the collector need not keep walking them."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(autouse=True)
def _never_the_developers_own_data(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("RECOMMENDER_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("RECOMMENDER_HOME", str(tmp_path / "home"))
    yield
    EmbeddedServer(tmp_path / "home").stop()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A superuser's connection to the server that the tests' databases are made on."""
    if TEST_SERVER_URL:
        yield Database(parse_url(TEST_SERVER_URL))
        return
    embedded = EmbeddedServer(tmp_path_factory.mktemp("server"))
    embedded.start()
    database = Database(embedded.parameters)
    with database.autocommit() as connection:
        connection.execute("alter system set fsync = off")  # these databases are thrown away
        connection.execute("select pg_reload_conf()")
    yield database
    embedded.stop()


def cloned(server, template):
    name = f"recommender_test_{uuid.uuid4().hex}"
    with server.autocommit() as connection:
        connection.execute(f"create database {name} template {template} {CLONING}")
    yield Database(server.parameters | {"dbname": name})
    with server.autocommit() as connection:
        connection.execute(f"drop database {name} with (force)")


@pytest.fixture(scope="session")
def template(server):
    for database in cloned(server, "template0"):
        upgrade(database)
        yield database.parameters["dbname"]


@pytest.fixture
def empty_database(server):
    yield from cloned(server, "template0")


@pytest.fixture
def database(server, template):
    """A migrated database of the test's own."""
    yield from cloned(server, template)


@pytest.fixture
def product(database, tmp_path, monkeypatch, capsys):
    """The command line, on the test's own database and in its own working folder."""
    monkeypatch.setenv("RECOMMENDER_DATABASE_URL", format_url(database.parameters))
    monkeypatch.chdir(tmp_path)
    return Product(database, tmp_path, capsys)
