"""How a stage spreads independent tasks over workers."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

Progress = Callable[[float], None]  # takes the fraction done


class Workers(Protocol):
    def __call__(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """`map(work, tasks)`, in order. `work` carries the large data, and tasks are small."""
        ...


def threads(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """One thread per core. SciPy's products and the compiled search release the GIL."""
    with ThreadPoolExecutor(core_count()) as pool:
        yield from pool.map(work, tasks)


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
