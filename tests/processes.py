"""Real processes of the product, and waiting for what they do rather than for a length of time."""

import multiprocessing
import os
import signal
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from recommender.cli.main import main

PATIENCE_SECONDS = 180  # only a failing test waits this long

# Commands are forked from a process that has done the imports, which saves a second each.
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        "pytest",
        "recommender.cli.main",
        "recommender.pipeline.running.run",
        "recommender.store.server.migrate",
    ]
)


def eventually(condition):
    """The first true value of `condition()`."""
    deadline, pause = time.monotonic() + PATIENCE_SECONDS, 0.02
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
        pause = min(1.3 * pause, 0.5)
    return value


def has_ended(process):
    """A container may have no init to reap orphans, so a zombie counts as ended."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill_all(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    eventually(lambda: all(map(has_ended, processes)))


def _become_command(arguments, environment, log):
    os.environ.clear()
    os.environ.update(environment)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    sys.argv = ["recommender", *arguments]
    main()


class Command:
    """`recommender ...` in a process of its own, which ends with the `with` block at the latest."""

    def __init__(self, *arguments):
        self._arguments = list(map(str, arguments))

    def __enter__(self):
        self._log = tempfile.NamedTemporaryFile()
        orders = (self._arguments, dict(os.environ), self._log.name)
        self._process = _FORKS.Process(target=_become_command, args=orders)
        self._process.start()
        return self

    def __exit__(self, *_error):
        with suppress(psutil.NoSuchProcess, ProcessLookupError):
            if self._process.is_alive():
                self.send(signal.SIGSTOP)  # so that it starts no further child
                kill_all(self.children())
                self.send(signal.SIGKILL)
        self._process.join()
        self._process.close()
        self._log.close()

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def children(self):
        return psutil.Process(self._process.pid).children(recursive=True)

    def send(self, number):
        os.kill(self._process.pid, number)

    def until(self, condition):
        """As `eventually`, but fails at once if the process ends first."""

        def holds():
            assert self._process.is_alive(), self.output
            return condition()

        return eventually(holds)

    def says(self, text):
        self.until(lambda: text in self.output)

    def finish(self, status=0):
        self._process.join(PATIENCE_SECONDS)
        assert self._process.exitcode == status, self.output
        assert "Traceback" not in self.output
        assert "Unexpected" not in self.output
        return self.output
