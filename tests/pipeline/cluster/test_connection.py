import gc
import os
import signal
import socket
import time

import pytest

from recommender.errors import RecommenderError
from recommender.pipeline.cluster import connection
from recommender.pipeline.cluster.workers import dask_workers

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(connection, "CHECK_SECONDS", 0.05)
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 0)


class FatalToSend:
    """A result that kills its worker once the task has ended, when it is fetched."""

    def __init__(self, _task):
        pass

    def __reduce__(self):
        os.kill(os.getpid(), signal.SIGKILL)


def test_a_slow_task_is_waited_for_but_not_a_result_lost_with_the_last_worker(cluster, caplog):
    cluster.add_workers(1)
    with dask_workers(cluster.address) as workers:
        assert list(workers(time.sleep, [0.5])) == [None]
        with pytest.raises(RecommenderError, match="has no workers"):
            list(workers(FatalToSend, [0]))
    gc.collect()  # asyncio reports a task when it is collected
    assert "Traceback" not in caplog.text


def test_a_scheduler_without_workers_or_frozen_is_not_waited_on(product, cluster, monkeypatch):
    product.load_playlists()
    outcome = product("run", product.job(), "--cluster", cluster.address, status=1)
    assert f"scheduler at {cluster.address} has no workers" in outcome.err

    with dask_workers(cluster.address) as workers:
        monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.1)
        cluster.scheduler.send_signal(signal.SIGSTOP)
        with pytest.raises(RecommenderError, match="does not answer"):
            list(workers(abs, [0]))


def test_an_unreachable_scheduler(product, monkeypatch):
    monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # bound but not listening, so it refuses
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        outcome = product("run", product.job(), "--cluster", address, status=1)
    assert f"Cannot reach a Dask scheduler at {address}" in outcome.err
