"""With an external server, nothing needs what only Linux or Unix has."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

from recommender.pipeline.job.loading import load_job
from recommender.pipeline.running import stages
from tests.processes import eventually

pytestmark = pytest.mark.slow

# Every Python process runs this first, so it also holds for those that the product starts.
TAKE_AWAY = """
import os, subprocess, sys, multiprocessing  # before they could take this for Windows
sys.modules.update(fcntl=None, pwd=None, grp=None)
for name in ("fork", "killpg", "geteuid", "sched_getaffinity"):
    delattr(os, name)

def no_proc(event, arguments):
    if event in ("open", "os.listdir") and str(arguments[0]).startswith(("/proc", "/sys")):
        raise FileNotFoundError(2, "No such file or directory", arguments[0])

sys.addaudithook(no_proc)
"""
JOB = """
source.dataset = "many"
paths = { size = 3, per = "item", fallback = true }
scheduler.max_memory_mb = 9000
"""


@pytest.fixture
def many_seeds(product):
    rows = (f"{n},{(n // 2 + step) % 700}\n" for n in range(1_400) for step in range(3))
    product.load("sessions", "session,item\n" + "".join(rows), dataset="many")
    product("run", product.job(JOB))
    return product.lists()


def test_the_commands_and_the_scheduler_work(product, many_seeds):
    product.write("site/sitecustomize.py", TAKE_AWAY)
    environment = os.environ | {"PYTHONPATH": str(product.folder / "site")}
    command = [sys.executable, "-m", "recommender"]

    def run(*arguments, **changes):
        options = {"env": environment | changes, "capture_output": True, "text": True}
        return subprocess.run([*command, *arguments], **options)

    for arguments in ("db upgrade", "import sessions sessions.csv --dataset many", "doctor small"):
        finished = run(*arguments.split())
        assert finished.returncode == 0, finished.stderr
    assert "has no fcntl" in run("runs", RECOMMENDER_DATABASE_URL="").stderr

    product.job(f'schedule = "@daily"\n{JOB}')
    product.sql(
        "insert into recommender.schedules values ('small', %s, now() - interval '2 days')",
        str(load_job("small").settings.cron),
    )
    ended = "select status, error from recommender.runs where id = 2 and status <> 'running'"
    with subprocess.Popen(
        [*command, "schedule"], env=environment, stderr=subprocess.PIPE, text=True
    ) as scheduler:
        try:
            eventually(lambda: product.sql(ended) or scheduler.poll() is not None)
        finally:
            scheduler.terminate()
        log = scheduler.communicate()[1]
    assert product.sql(ended) == [("succeeded", None)], log
    assert "Traceback" not in log
    assert product.lists() == many_seeds


def test_spawned_workers_give_the_same_lists(product, many_seeds, monkeypatch):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        monkeypatch.setattr(stages, "threads", pool.map)
        monkeypatch.setattr(stages, "processes", pool.map)
        product("jobs", "remove", "small", "--yes")
        product("run", "small")
    assert product.lists() == many_seeds
