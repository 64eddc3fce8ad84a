"""Against a real scheduler and worker processes on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from functools import partial

import pytest
from distributed import Client

from recommender.errors import RecommenderError
from recommender.lists.tailored import batches
from recommender.pipeline import cluster as choice
from recommender.pipeline import dask_workers
from recommender.pipeline.demo.jobs import import_sample
from recommender.pipeline.job_file import load_job
from recommender.pipeline.run import Request, execute
from tests.shared_data import ROOT

JOB = ROOT / "jobs" / "song-radio.toml"
ROWS = """
select concat(seed_item, rank, items, score, bound, is_exact) from recommender.recommended_paths
union all select concat(source, target, weight, support) from recommender.edges order by 1
"""


class Cluster:
    def __init__(self, folder):
        self._folder, self.processes = folder, []
        note = folder / "scheduler.json"
        options = ["--port=0", "--no-dashboard", f"--scheduler-file={note}"]
        self.scheduler = self._start("scheduler", *options)
        while not (note.exists() and note.read_text().strip().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(note.read_text())["address"]

    def add_workers(self, count):
        options = [self.address, "--nthreads=1", "--no-nanny", "--no-dashboard"]
        workers = [self._start("worker", *options) for _ in range(count)]
        with Client(self.address) as client:
            client.wait_for_workers(count, timeout=120)
        return workers

    def _start(self, role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options]
        command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self._folder)}
        self.processes.append(
            subprocess.Popen(command, cwd=ROOT, env=environment, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


@pytest.fixture
def local_rows(product, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_SIZE", 4)
    import_sample(product.database)
    product("run", JOB)
    return product.sql(ROWS)


def run_killing(product, cluster, victim):
    """The victim dies as soon as the first batch of lists is back."""
    job = load_job(JOB, overrides={"cluster": cluster.address})
    return execute(product.database, Request(job), progress=lambda _fraction: victim.kill())


def test_the_rows_equal_a_local_runs_even_if_a_worker_is_killed(product, cluster, local_rows):
    victim, _ = cluster.add_workers(2)
    product("jobs", "remove", JOB, "--yes")  # or the graph would be reused
    product("run", JOB, "--cluster", cluster.address)
    assert product.sql(ROWS) == local_rows

    product("jobs", "remove", JOB, "--yes")
    assert run_killing(product, cluster, victim).status == "succeeded"
    assert victim.wait(10) < 0
    assert product.sql(ROWS) == local_rows


def test_a_lost_scheduler_fails_the_run_and_leaves_the_lists(product, cluster, local_rows):
    cluster.add_workers(1)
    with pytest.raises(RecommenderError, match=r"Dask scheduler at .* was lost"):
        run_killing(product, cluster, cluster.scheduler)
    assert product.sql(ROWS) == local_rows
    assert product("runs", "--json").json[0]["status"] == "failed"


class Parcel:
    """Notes each arrival in a file."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        vars(self).update(state)
        with self.log.open("a") as file:
            print(os.getpid(), file=file)

    def __call__(self, task):
        return 2 * task


def test_data_reaches_each_worker_once_and_is_then_removed(cluster, tmp_path):
    pids = [worker.pid for worker in cluster.add_workers(2)]
    with dask_workers.dask_workers(cluster.address) as workers:
        next(workers(partial(pow, 2), range(3)))  # abandoned, as by a run that fails
    with dask_workers.dask_workers(cluster.address) as workers:
        assert list(workers(Parcel(tmp_path / "log"), range(40))) == list(range(0, 80, 2))
    arrivals = list(map(int, (tmp_path / "log").read_text().split()))
    assert [arrivals.count(pid) for pid in pids] == [1, 1]
    with Client(cluster.address) as client:
        assert "recommender" not in str(client.run(lambda dask_worker: list(dask_worker.plugins)))


def test_a_cluster_without_workers_is_not_waited_on_for_ever(product, cluster, monkeypatch):
    monkeypatch.setattr(dask_workers, "SECONDS_WITHOUT_WORKERS", 0)
    product.load_playlists()
    outcome = product("run", product.job(), "--cluster", cluster.address, status=1)
    assert "has no workers" in outcome.err


def test_an_unreachable_scheduler(product, monkeypatch):
    monkeypatch.setattr(dask_workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # bound but not listening, so it refuses
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        outcome = product("run", product.job(), "--cluster", address, status=1)
    assert f"Cannot reach a Dask scheduler at {address}" in outcome.err


def test_without_the_extra_a_message_says_what_to_install(product, monkeypatch):
    monkeypatch.setattr(choice, "find_spec", lambda _name: None)
    assert "'.[cluster]'" in product("run", product.job(), "--cluster", "unused", status=2).err
