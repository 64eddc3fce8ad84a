"""The application's logical replication goes on, whatever we do."""

import re
import uuid

import pytest
from alembic import command

from recommender.store.server.migrate import alembic_config, upgrade
from recommender.store.server.url import format_url
from tests.faults.servers import Cluster
from tests.lists.next_items.plays import LEARNING_JOB, as_csv, habits
from tests.processes import eventually
from tests.shared_data import ROOT

pytestmark = pytest.mark.slow

OURS = (
    "session_items",
    "dataset_edges",
    "recommended_paths",
    "path_history",
    "runs",
)
PLAYS = "user,session,item\n" + "".join(f"u{n},{n},{i}\n" for n in range(3) for i in "abca")


@pytest.fixture(scope="module", params=["system", "bundled"])
def cluster(request):
    with Cluster.of(request.param) as cluster:
        cluster.create()
        yield cluster


class Pair:
    """A publisher and a subscriber, as two databases that both have the application's table."""

    def __init__(self, cluster):
        self.cluster, self.name = cluster, f"p{uuid.uuid4().hex}"
        for dbname in (self.name, f"{self.name}_copy"):
            cluster.sql(f"create database {dbname}")
            cluster.sql("create table public.orders (id serial primary key)", dbname)
        self.publisher, self.subscriber = map(cluster.admin, (self.name, f"{self.name}_copy"))

    def here(self, statement):
        return self.cluster.sql(statement, self.name)

    def there(self, statement):
        return self.cluster.sql(statement, f"{self.name}_copy")

    def subscribe(self):
        # Within one server, a subscription would wait for itself to make the slot.
        self.here(f"select pg_create_logical_replication_slot('{self.name}', 'pgoutput')")
        address = " ".join(f"{key}={value}" for key, value in self.publisher.parameters.items())
        self.there(
            f"create subscription {self.name} connection '{address}' publication everything"
            " with (create_slot = false)"
        )
        self.await_copies()

    def await_copies(self):
        eventually(
            lambda: not self.there("select from pg_subscription_rel where srsubstate <> 'r'")
        )

    def await_the_applications_row(self, tables=OURS):
        ((number,),) = self.here("insert into orders default values returning id")
        eventually(lambda: self.there(f"select from orders where id = {number}"))
        for table in tables:
            rows = f"select t::text from recommender.{table} t order by 1"
            assert self.there(rows) == self.here(rows), table

    def close(self):
        self.there(f"drop subscription if exists {self.name}")


@pytest.fixture
def pair(cluster):
    pair = Pair(cluster)
    yield pair
    pair.close()


@pytest.fixture
def database(pair):
    upgrade(pair.publisher)
    return pair.publisher


def rebuild(product, night):
    changes = (f"--set=cohesion.shrink={night}", "--set=retention={runs=2, graphs=1}")
    run = product("run", product.job(), *changes, "--json").json
    assert not any("Pruning" in note for note in run["notes"])
    assert "edges" in run["stages"][1]["counts"]


@pytest.mark.parametrize("options", ["", "with (publish_via_partition_root)"])
def test_a_subscriber_follows_night_after_night(product, pair, options):
    pair.here(f"create publication everything for all tables {options}")
    upgrade(pair.subscriber)
    pair.subscribe()

    for night in range(3):
        product.load("sessions", PLAYS)
        product.load("edges", "source,target,weight\na,b,1\n", dataset="given")
        rebuild(product, night)
    assert product.sql("select count(*) from recommender.edges") == [(3,)]
    product("rollback", "small")
    assert product("erase-user", "u1", "--yes", "--json").json["plays"] == 4
    pair.await_the_applications_row((*OURS, "run_filters"))

    pair.there(f"alter subscription {pair.name} refresh publication")
    copy = ("--database-url", format_url(pair.subscriber.parameters))
    assert "rank" in product("show", "small", "--json", *copy).out
    product("status", *copy)
    assert pair.there("select item from recommender.next_items('small', '{a}')") == [("b",), ("c",)]
    assert pair.name in product("run", "small", *copy, status=1).err
    product("jobs", "remove", "small", "--yes")
    product("datasets", "remove", "given", "--yes")
    pair.await_the_applications_row()


def test_a_subscriber_follows_a_job_that_learns(product, pair):
    pair.here("create publication everything for all tables")
    upgrade(pair.subscriber)
    pair.subscribe()
    product.load("sessions", as_csv(habits()))
    product("run", product.job(LEARNING_JOB))
    pair.await_the_applications_row(("graphs", "run_filters"))
    call = "select score from recommender.next_items('small', '{030}', 1)"
    assert (pair.here(call), pair.there(call)) == ([(1,)], [(0,)])


@pytest.mark.parametrize("options", ["", "with (publish_via_partition_root)"])
def test_graphs_from_before_the_publication_leave_it(product, pair, options):
    product.load("sessions", PLAYS)
    rebuild(product, 0)
    pair.here(f"create publication everything for all tables {options}")
    assert "Older graphs" in product("doctor").out
    product("db", "upgrade")
    assert "Older graphs" not in product("doctor").out
    upgrade(pair.subscriber)
    if options:
        guide = (ROOT / "docs/guides/replication.md").read_text()
        pair.there(re.search("```sql(.*?)```", guide, re.DOTALL)[1])
    pair.subscribe()
    product("rerun", 1, "--stored-graph")
    pair.await_the_applications_row()


def test_both_sides_upgrade_by_themselves_and_number_their_rows_alike(product, pair):
    product.load("sessions", PLAYS)
    product.load("edges", "source,target,weight\na,b,1\na,c,1\na,b,2\n", dataset="given")
    rebuild(product, 0)
    command.downgrade(alembic_config(pair.publisher), "0001")
    command.upgrade(alembic_config(pair.subscriber), "0001")
    pair.there("delete from recommender.alembic_version")
    tables = ", ".join(f"recommender.{table}" for table in (*OURS, "alembic_version"))
    pair.here(f"create publication everything for table orders, {tables}")
    pair.subscribe()
    for table in OURS[:-1]:  # the same rows, stored in another order
        pair.there(
            f"with moved as (delete from recommender.{table} returning *)"
            f" insert into recommender.{table} select * from moved order by moved::text desc"
        )

    upgrade(pair.subscriber)
    assert "'everything'" in product("db", "upgrade").err
    pair.await_the_applications_row()


def test_a_first_install_under_a_live_subscription(product, pair):
    command.downgrade(alembic_config(pair.publisher), "base")
    pair.here("drop schema recommender cascade; create publication everything for all tables")
    pair.subscribe()
    assert "'everything'" in product("db", "upgrade").err
    pair.await_the_applications_row(tables=())  # the upgrade by itself has sent nothing
    upgrade(pair.subscriber)
    product.load("sessions", PLAYS)
    rebuild(product, 0)
    pair.there(f"alter subscription {pair.name} refresh publication")
    pair.await_copies()
    pair.await_the_applications_row()


def test_a_subscriber_does_not_take_its_publishers_revision_for_its_own(product, pair):
    pair.here("create publication everything for all tables")
    upgrade(pair.subscriber)
    pair.subscribe()
    before = pair.there("table recommender.alembic_version")
    pair.here("update recommender.alembic_version set version_num = '9999'")
    pair.await_the_applications_row()
    assert pair.there("table recommender.alembic_version") == before


@pytest.mark.parametrize(
    "covered",
    [
        "tables in schema recommender",
        "table recommender.graph_edges",
        "table recommender.recommended_paths where (rank = 1)",
        "table recommender.recommended_paths (job, items)",
        "table recommender.runs where (status = 'held') with (publish = 'insert, update')",
    ],
)
def test_what_cannot_be_made_safe_is_refused_before_anything_is_written(product, pair, covered):
    pair.here(f"create publication unsafe for {covered}")
    product.load("sessions", PLAYS)
    assert "'unsafe'" in product("run", product.job(), status=1).err
    assert "'unsafe'" in product("doctor", status=1).out
    assert pair.here("select from recommender.runs union select from recommender.graphs") == []


def test_where_deletes_are_not_published_only_what_frees_keys_is_refused(product, pair):
    product.load("sessions", PLAYS)
    pair.here("create table recommender.a_users_own_without_a_key as select 1")
    pair.here("create publication appending for all tables with (publish = 'insert, update')")
    for night in range(3):
        rebuild(product, night)
    for refused in (
        "import sessions sessions.csv --dataset small --replace",
        "erase-user u1 --yes",
        "datasets remove small --yes",
        "jobs remove small --yes",
    ):
        assert "'appending' sends no deletes" in product(*refused.split(), status=1).err


def test_the_lists_of_one_job_can_be_published_and_graphs_stay_logged(product, pair):
    pair.here("create publication p for table recommender.recommended_paths where (job = 'small')")
    product.load("sessions", PLAYS)
    for night in range(2):
        rebuild(product, night)
    assert pair.here("select from pg_class where relpersistence = 'u'") == []


def test_a_graph_that_a_crash_has_emptied_is_built_again(product, pair, cluster):
    pair.here("create publication everything for all tables")
    product.load("sessions", PLAYS)
    rebuild(product, 0)
    cluster.stop()
    cluster.start()
    assert "pruned or lost" in product("rerun", 1, "--stored-graph", status=2).err
    product("report", "small", "--out", "small.html")
    rebuild(product, 0)
    assert len(product.lists()) == 2
