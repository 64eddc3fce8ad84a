import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from recommender import parallel
from recommender.errors import RecommenderError
from recommender.parallel import core_count

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def _two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 2)


def test_forks_keep_the_order_and_share_what_the_first_task_built():
    built = {}

    def work(task):
        return task, built.setdefault("by", os.getpid()), os.getpid()

    tasks, builders, doers = zip(*parallel.processes(work, range(20)), strict=True)
    assert tasks == tuple(range(20))
    assert set(builders) == {os.getpid()}
    assert os.getpid() not in doers[1:]


def test_a_killed_fork_is_a_clear_error():
    def work(task):
        if task == 3:
            os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(RecommenderError, match="worker process was killed"):
        list(parallel.processes(work, range(9)))


def test_forks_end_with_a_killed_parent():
    script = """
import os, time
from recommender import parallel
parallel.core_count = lambda: 2
def work(task):
    if task:
        os.write(1, b"forked\\n")
        time.sleep(600)
list(parallel.processes(work, range(3)))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        assert [parent.stdout.readline() for _ in range(2)] == [b"forked\n"] * 2
        parent.kill()
        assert parent.communicate(timeout=60)[0] == b""  # the pipe closes with its last holder


@pytest.mark.parametrize(
    ("texts", "cores"),
    [
        (["150000 100000\n"], 2),
        (["50000\n", "100000\n"], 1),
        (["9900000 100000\n"], 64),
        (["max 100000\n"], 64),
        (["-1\n", "100000\n"], 64),
    ],
)
def test_a_containers_quota_limits_the_cores(monkeypatch, tmp_path, texts, cores):
    files = [tmp_path / str(number) for number in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text)
    monkeypatch.setattr(parallel, "_QUOTA_FILES", ([tmp_path / "absent"], files))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _pid: range(64))
    assert core_count() == cores


@pytest.mark.parametrize(
    ("text", "own", "workers"), [("max", 2**31, 4), (2**32, 2**40, 8), (1, 1, 2)]
)
def test_memory_limits_the_workers(monkeypatch, tmp_path, text, own, workers):
    (tmp_path / "limit").write_text(f"{text}\n")
    monkeypatch.setattr(parallel, "_MEMORY_FILES", [tmp_path / "absent", tmp_path / "limit"])
    monkeypatch.setattr(parallel, "_memory_limit", own)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**40))
    monkeypatch.setattr(parallel, "core_count", lambda: 32)
    assert parallel.worker_count() == workers
