"""How a stage spreads independent tasks over this machine's cores."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from recommender.errors import RecommenderError

Task = TypeVar("Task")
Result = TypeVar("Result")

Progress = Callable[[float], None]  # takes the fraction done

_inherited_work: Callable[[Any], Any]


class Workers(Protocol):
    def __call__(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """`map(work, tasks)`, in order. `work` carries the large data, and tasks are small."""
        ...


def threads(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """For work that releases the GIL, as SciPy's products do."""
    with ThreadPoolExecutor(core_count()) as pool:
        yield from pool.map(work, tasks)


def processes(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """For work that is partly Python. Where forking is unsafe or forbidden, it takes threads.

    The first task runs here, so the forks share, without a copy, whatever `work` builds for it.
    """
    count = min(core_count(), len(tasks) - 1)
    if count < 2 or sys.platform != "linux" or multiprocessing.current_process().daemon:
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


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
