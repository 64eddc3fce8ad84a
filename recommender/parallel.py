"""How a stage spreads independent tasks over this machine's cores."""

import math
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar

import psutil

from recommender.errors import RecommenderError

Task = TypeVar("Task")
Result = TypeVar("Result")

Progress = Callable[[float], None]  # takes the fraction done

# A container's processor time and the period that it is for, under cgroups 2 and 1.
_QUOTA_FILES = (
    [Path("/sys/fs/cgroup/cpu.max")],
    [Path("/sys/fs/cgroup/cpu/cpu.cfs_quota_us"), Path("/sys/fs/cgroup/cpu/cpu.cfs_period_us")],
)

_MEMORY_FILES = (
    Path("/sys/fs/cgroup/memory.max"),
    Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
)
# A worker holds about 64 MB of its own, and all together get an eighth of the memory.
_MEMORY_PER_WORKER = 512 * 2**20
_LEAST_WORKERS = 2

_memory_limit = sys.maxsize
_inherited_work: Callable[[Any], Any]


class Workers(Protocol):
    def __call__(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """`map(work, tasks)`, in order. `work` carries the large data, and tasks are small."""
        ...


def no_progress(_fraction: float) -> None:
    """The `Progress` of work that nobody watches."""


def one_by_one(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    return map(work, tasks)


def threads(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """For work that releases the GIL, as SciPy's products do."""
    with ThreadPoolExecutor(worker_count()) as pool:
        yield from pool.map(work, tasks)


def processes(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """For work that is partly Python. Where forking is unsafe or forbidden, it takes threads.

    The first task runs here, so the forks share, without a copy, whatever `work` builds for it.
    """
    count = min(worker_count(), len(tasks) - 1)
    can_fork = sys.platform == "linux" and hasattr(os, "fork")
    if count < 2 or not can_fork or multiprocessing.current_process().daemon:
        yield from threads(work, tasks)
        return
    yield work(tasks[0])
    with ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _inherit, (work,)) as pool:
        try:
            # A fork only computes, so it needs no lock that a progress bar's thread may hold.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                results = pool.map(_do, tasks[1:])
            yield from results
        except BrokenExecutor:
            raise RecommenderError("A worker process was killed: is memory short?") from None


def worker_count() -> int:
    return min(core_count(), max(_LEAST_WORKERS, _memory() // _MEMORY_PER_WORKER))


def limit_memory(size: int) -> None:
    """Say that this process will be killed above `size` bytes."""
    global _memory_limit
    _memory_limit = size


def _memory() -> int:
    """The least of the machine's, its container's and our own limit."""
    sizes = [_memory_limit]
    with suppress(OSError):
        sizes.append(psutil.virtual_memory().total)
    for file in _MEMORY_FILES:
        with suppress(OSError, ValueError):  # absent, or "max"
            sizes.append(int(file.read_text()))
    return min(sizes)


def core_count() -> int:
    """A container sees all of its host's cores, however little of their time it may use."""
    visible = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for files in _QUOTA_FILES:
        with suppress(OSError, ValueError):  # absent, or "max"
            allowed, period = map(int, " ".join(file.read_text() for file in files).split())
            if allowed > 0:
                return min(visible, math.ceil(allowed / period))
    return visible


def _inherit(work: Callable[[Any], Any]) -> None:
    global _inherited_work
    _inherited_work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent winds the work down
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """An orphan would keep the run's connection open, and the dead run would look alive."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _do(task: Any) -> Any:
    return _inherited_work(task)
