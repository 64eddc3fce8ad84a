"""Whatever is killed, the lists are whole, nothing is left behind and the next run succeeds."""

import signal
from contextlib import ExitStack

import pytest

from tests.faults.servers import answers
from tests.processes import Command, eventually

pytestmark = pytest.mark.slow

EARLIER, NEWER = ["abc", "bac"], ["abc"]
RUN = ("run", "small", "--set", "paths.top_k=1", "--set", "retention.runs=1")
NEW_GRAPH = ("--set", "cohesion.min_weight=0.2")


def assert_recovers(product, observer, *, error):
    observer.await_no_leftovers()
    assert product.lists() == EARLIER
    dead, _ = product("runs", "--json").json
    assert dead["status"] == "failed"
    assert error in dead["error"]
    product(*RUN)
    assert product.lists() == NEWER
    observer.await_no_leftovers()
    return dead


@pytest.mark.parametrize("stage", ["read", "graph", "search", "publish"])
def test_kill_9_in_a_run(published, observer, stage):
    settings = NEW_GRAPH if stage == "graph" else ()
    with observer.in_stage(stage) as waiting, Command(*RUN, *settings) as run:
        run.until(waiting)
        assert published("runs", "--json").json[0]["status"] == "running"  # slow is not dead
        run.send(signal.SIGKILL)
        eventually(lambda: not waiting())  # its statement ends though we still hold the lock
    dead = assert_recovers(published, observer, error="The run died")
    assert (dead["stages"][-1]["name"], dead["stages"][-1]["seconds"]) == (stage, None)


def test_kill_9_while_pruning_leaves_the_new_lists_published(published, observer):
    with observer.in_stage("prune") as waiting, Command(*RUN) as run:
        run.until(waiting)
        run.send(signal.SIGKILL)
        observer.await_no_leftovers()
    assert published.lists() == NEWER
    assert observer.runs() == [("succeeded", None)] * 2
    published(*RUN)
    assert observer.runs() == [("succeeded", None)]


@pytest.mark.parametrize("stage", ["staging", "merging"])
def test_kill_9_in_an_import(published, observer, stage):
    before = published("datasets", "list", "--json").json
    file = published.write("new.csv", "session,item\n1,x\n1,y\n2,x\n2,y\n")
    replace = ("import", "sessions", file, "--dataset", "small", "--replace")
    gate = observer.after("insert", "session_items")  # by then the old plays are deleted
    if stage == "staging":
        gate = observer.after("insert", "sessions")
    with gate as waiting, Command(*replace) as importing:
        importing.until(waiting)
        importing.send(signal.SIGKILL)
        observer.await_no_leftovers()
    assert published("datasets", "list", "--json").json == before
    assert published.lists() == EARLIER
    published(*replace)
    assert published("datasets", "list", "--json").json[0]["plays"] == 4


@pytest.mark.parametrize("starting_point", ["unmigrated"])
@pytest.mark.parametrize("statement", ["CREATE TABLE", "CREATE VIEW"], ids=["first", "last"])
def test_kill_9_in_a_migration(product, observer, statement):
    with observer.after_ddl(statement) as waiting, Command("db", "upgrade") as upgrading:
        upgrading.until(waiting)
        upgrading.send(signal.SIGKILL)
        observer.await_no_leftovers(has_schema=False)
    assert observer.sql("select from pg_tables where schemaname = 'recommender'") == []
    product("db", "upgrade")
    product.load_playlists()
    product("run", product.job())
    assert product.lists() == EARLIER


def test_sigterm_ends_a_run_in_mid_statement(published, observer):
    with observer.in_stage("publish") as waiting, Command(*RUN) as run:
        run.until(waiting)
        run.send(signal.SIGTERM)
        assert run.finish(1).endswith("Error: Stopped by SIGTERM.\n")
    assert_recovers(published, observer, error="Stopped by SIGTERM.")


def test_a_terminated_connection(published, observer):
    with observer.in_stage("publish") as waiting, Command(*RUN) as run:
        [(backend,)] = run.until(waiting)
        observer.sql(f"select pg_terminate_backend({backend})")
        assert "The connection to PostgreSQL was lost" in run.finish(1)
    assert_recovers(published, observer, error="was lost")


def test_a_run_that_was_given_up_for_dead_stops(published, observer):
    with ExitStack() as stack:
        with observer.in_stage("search") as waiting:
            run = stack.enter_context(Command(*RUN))
            run.until(waiting)
            observer.sql(
                "select pg_terminate_backend(pid, 60000) from pg_locks join pg_stat_activity"
                " using (pid) where locktype = 'advisory' and datname = current_database()"
            )
            assert published("runs", "--json").json[0]["status"] == "failed"
        assert "marked failed meanwhile" in run.finish(1)
    assert_recovers(published, observer, error="The run died")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGQUIT], ids=["fast", "crash"])
def test_a_server_restart(published, observer, cluster, how):
    with observer.in_stage("publish") as waiting, Command(*RUN) as run:
        run.until(waiting)
        run.send(signal.SIGSTOP)  # or it could finish once the shutdown has opened the gate
        cluster.stop(how)
        cluster.start()
        eventually(lambda: answers(published.database))
        run.send(signal.SIGCONT)
        assert "The connection to PostgreSQL was lost" in run.finish(1)
    observer.reconnect()
    assert_recovers(published, observer, error="was lost")


def test_a_stalled_run_cannot_overwrite_a_newer_one(published, observer):
    with ExitStack() as stack:
        with observer.in_stage("search") as waiting:
            stalled = stack.enter_context(Command("run", "small", "--set", "paths.top_k=3"))
            stalled.until(waiting)
            stalled.send(signal.SIGSTOP)
        published(*RUN, *NEW_GRAPH, "--set", "retention.graphs=1")
        stalled.send(signal.SIGCONT)
        assert "A newer run of 'small' has published meanwhile" in stalled.finish(1)
    assert published.lists() == NEWER
    assert published("status", "--json").json[0]["state"] == "ok"
    observer.await_no_leftovers()
