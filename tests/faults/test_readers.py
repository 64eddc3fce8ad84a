"""What a consumer sees while lists are replaced."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from recommender.store.lists.publishing import republish
from tests.processes import Command, eventually

pytestmark = pytest.mark.slow

STEPS = "select run_id, rank, position, title from recommender.recommended_path_items"


def read(connection):
    """Fails if it has to wait for a lock at all."""
    with connection.transaction():
        connection.execute("set local lock_timeout = '1ms'")
        return connection.execute(STEPS).fetchall()


def test_a_reader_sees_one_whole_run_through_50_publishes(product):
    product.load_playlists()
    product.load("items", "item,title\na,A\nb,B\nc,C\nd,D\n")
    product.job()
    seen, done = [None], threading.Event()

    def lists_of(run_id):
        return 2 + run_id % 2

    def run(run_id):
        keep_two = ("--set", "retention.runs=2")  # so that pruning races with the reader too
        product("run", "small", "--set", f"paths.top_k={lists_of(run_id)}", *keep_two)

    def poll():
        with product.database.autocommit() as connection:
            while not done.wait(0.005):
                steps = read(connection)
                (run_id,) = {step[0] for step in steps}
                assert len(steps) == 3 * lists_of(run_id)
                assert all(title for *_, title in steps)
                if run_id != seen[-1]:
                    seen.append(run_id)

    def await_reader(run_id):
        eventually(lambda: seen[-1] == run_id or reader.done())

    run(1)
    with ThreadPoolExecutor(1) as thread:
        reader = thread.submit(poll)
        try:
            await_reader(1)
            for newest in range(2, 12):
                run(newest)
                await_reader(newest)
                for run_id in [newest - 1, newest] * 2:
                    republish(product.database, "small", run_id)
                    await_reader(run_id)
        finally:
            done.set()
        reader.result()
    assert len(seen[2:]) == 50


def test_in_the_middle_of_a_publish_a_reader_gets_the_earlier_run_at_once(published, observer):
    published("run", "small")
    with (
        observer.in_stage("publish") as waiting,
        Command("rollback", "small") as rollback,
        published.database.autocommit() as connection,
    ):
        rollback.until(waiting)
        assert [step[0] for step in read(connection)] == [2] * 6


def test_an_open_reader_does_not_hold_up_a_publish(published):
    with published.database.snapshot() as connection:
        before = connection.execute(STEPS).fetchall()
        published("run", "small", "--set", "paths.top_k=1", "--set", "retention.runs=1")
        assert connection.execute(STEPS).fetchall() == before
    assert published.lists() == ["abc"]


def test_a_listener_hears_of_publishes_and_rollbacks_but_not_of_holds(published, cluster, dbname):
    with cluster.admin(dbname).autocommit() as listener:
        listener.execute("listen recommender_published")
        published("run", "small", "--set", "paths.length=9", status=1)
        published("run", "small")
        published("rollback", "small")
        heard = [json.loads(each.payload) for each in listener.notifies(timeout=60, stop_after=2)]
    assert heard == [{"job": "small", "run_id": 3}, {"job": "small", "run_id": 1}]
