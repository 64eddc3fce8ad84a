"""A real Dask scheduler and worker processes, on loopback."""

import json
import os
import subprocess
import sys

import pytest
from distributed import Client

from tests.processes import PATIENCE_SECONDS, eventually
from tests.shared_data import ROOT


class Cluster:
    def __init__(self, folder):
        self._folder, self.processes = folder, []
        note = folder / "scheduler.json"
        options = ["--port=0", "--no-dashboard", f"--scheduler-file={note}"]
        self.scheduler = self._start("scheduler", *options)
        eventually(lambda: note.exists() and note.read_text().strip().endswith("}"))
        self.address = json.loads(note.read_text())["address"]

    def add_workers(self, count):
        options = [self.address, "--nthreads=1", "--no-nanny", "--no-dashboard"]
        workers = [self._start("worker", *options) for _ in range(count)]
        with Client(self.address) as client:
            client.wait_for_workers(count, timeout=PATIENCE_SECONDS)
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
