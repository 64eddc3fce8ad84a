"""Watch one scheduled run. It has a process of its own, so it cannot crash the scheduler."""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil

from recommender.errors import RecommenderError
from recommender.formats.logs import LogFormat
from recommender.pipeline.running.run import Request
from recommender.store.runs.records import fail_claimed_run
from recommender.store.server.database import Database

logger = logging.getLogger(__name__)

GRACE_SECONDS = 20


def supervise(
    database: Database, request: Request, log_format: LogFormat, stopping: threading.Event
) -> None:
    """Returns when the run has ended, by itself or because `stopping` was set."""
    # -P keeps the working folder off the import path. The child gets a session of its own, so that
    # Ctrl-C reaches only the scheduler.
    command = [sys.executable, "-P", "-m", f"{__package__}.child"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as child:
        assert child.stdin is not None
        with suppress(BrokenPipeError), child.stdin:
            pickle.dump((database, request, log_format), child.stdin)
        cause = _watch(child, request, stopping)
        child.kill()
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)  # its forks
    if child.returncode == 0 or stopping.is_set():
        return  # a slot that was not claimed yet stays due
    cause = cause or _ending(child.returncode)
    job = request.job
    if child.returncode < 0:  # otherwise it has logged its own error
        logger.error("%s", cause, extra={"job": job.name})
    assert request.claim is not None
    # If this fails, the run is still marked failed later, but without its cause.
    with suppress(RecommenderError):
        fail_claimed_run(database, job.name, job.settings.resolved(), request.claim, cause)


def _watch(
    child: subprocess.Popen[bytes], request: Request, stopping: threading.Event
) -> str | None:
    """Wait until the child ends or has to be killed. If it has passed a limit, say which."""
    limits = request.job.settings.scheduler
    deadline = time.monotonic() + limits.timeout.total_seconds()
    while child.poll() is None:
        if stopping.wait(0.1):
            child.terminate()
            with suppress(subprocess.TimeoutExpired):
                child.wait(GRACE_SECONDS)
            break
        if time.monotonic() > deadline:
            return "The run passed scheduler.timeout."
        if limits.max_memory_mb and holds_more_than(limits.max_memory_mb, child.pid):
            return f"The run passed scheduler.max_memory_mb ({limits.max_memory_mb:,})."
    return None


def _ending(status: int) -> str:
    if status > 0:
        return f"The run's process ended with status {status}. The scheduler's log has its error."
    return f"The run's process was killed by signal {-status} ({signal.strsignal(-status)})."


def holds_more_than(megabytes: int, pid: int) -> bool:
    """Whether a process and its forks exceed this memory. What they share counts once."""
    try:
        run, limit = psutil.Process(pid), megabytes * 2**20
        forks = run.children(recursive=True)
        own = run.memory_info().rss
        # A fork's private memory (USS) is slow to measure, so first try RSS, an upper bound on it.
        if own + sum(fork.memory_info().rss for fork in forks) <= limit:
            return False
        return own + sum(fork.memory_full_info().uss for fork in forks) > limit
    except (psutil.Error, OSError):
        return False
