"""Watch over one scheduled run. It has its own process, so its crash or its memory is its own."""

import logging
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
from recommender.pipeline.run import Request
from recommender.store.database import Database
from recommender.store.runs import fail_claimed_run

logger = logging.getLogger(__name__)

GRACE_SECONDS = 20


def supervise(
    database: Database, request: Request, log_format: LogFormat, stopping: threading.Event
) -> None:
    """Returns when the run has ended, by itself or because `stopping` was set."""
    # -P keeps the working folder off the import path. Its own session keeps Ctrl-C for us.
    command = [sys.executable, "-P", "-m", f"{__package__}.child"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as child:
        assert child.stdin is not None
        with suppress(BrokenPipeError), child.stdin:
            pickle.dump((database, request, log_format), child.stdin)
        cause = _watch(child, request, stopping)
    if child.returncode >= 0:
        return
    cause = cause or f"The run's process was killed by {signal.Signals(-child.returncode).name}."
    logger.error("%s", cause, extra={"job": request.job.name})
    assert request.claim is not None
    time.sleep(0.5)  # for the server to notice that the run's connection is gone
    with suppress(RecommenderError):  # it is then found dead later, only without the cause
        fail_claimed_run(database, request.job.name, request.claim, cause)


def _watch(
    child: subprocess.Popen[bytes], request: Request, stopping: threading.Event
) -> str | None:
    """Wait for the child to end. If it had to be killed, say why."""
    limits = request.job.settings.scheduler
    deadline = time.monotonic() + limits.timeout.total_seconds()
    while child.poll() is None:
        if stopping.wait(0.1):
            child.terminate()
            with suppress(subprocess.TimeoutExpired):
                child.wait(GRACE_SECONDS)
            cause = "The scheduler was stopped."
        elif time.monotonic() > deadline:
            cause = "The run passed scheduler.timeout."
        elif limits.max_memory_mb and _megabytes(child.pid) > limits.max_memory_mb:
            cause = f"The run passed scheduler.max_memory_mb ({limits.max_memory_mb:,})."
        else:
            continue
        child.kill()
        return cause
    return None


def _megabytes(pid: int) -> float:
    try:
        return psutil.Process(pid).memory_info().rss / 2**20
    except psutil.Error:
        return 0
