"""Two searches on two cores that share their findings, yet end the same way on every run.

Each lane's meter is its clock. A lane hears only what the other had found by half its own time,
and waits if the other has not got that far. So what it hears, and when, depends on work alone.
The proof that took the fewest ticks wins, whichever thread finished first.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from recommender.jit.kernels import Longs
from recommender.paths.auto.gains import MAX, MIN, SUM
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.lp.tree import branch_and_cut
from recommender.paths.auto.meter import (
    LIMIT,
    PATHS_BUILT,
    SPENT,
    UNLIMITED,
    OutOfWorkError,
    charge,
    new_meter,
)
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.rounds import rounds
from recommender.paths.auto.thresholds import bisect_thresholds, prefer_heavy_steps

HEAD_START = 3_000_000
NEWS_INTERVAL = 1.05  # A lane reports whenever its clock has grown by this factor.
POLL_SECONDS = 0.02

Stages = Iterator[None]


@dataclass
class Lane:
    """`news` holds dated copies of `progress` that the other lane has yet to hear."""

    progress: Progress
    meter: Longs
    news: deque[tuple[int, Progress]] = field(default_factory=deque)
    reported_at: int = 0
    proven_at: float = math.inf
    has_left: bool = False
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def stop_at(self, ticks: int) -> None:
        with self._lock:
            self.meter[LIMIT] = min(self.meter[LIMIT], ticks)

    def run_alone(self, stages: Stages, until: int) -> None:
        with suppress(OutOfWorkError):
            for _ in stages:
                if self.progress.is_proven or self.meter[SPENT] > until:
                    return

    def run_beside(self, other: "Lane", stages: Stages) -> None:
        try:
            with suppress(OutOfWorkError):
                for _ in stages:
                    if not self.progress.is_proven:
                        self._exchange(other)
                    if self.progress.is_proven:
                        break
            if self.progress.is_proven:
                self.proven_at = int(self.meter[SPENT])
                other.stop_at(self.proven_at)
        finally:
            self.has_left = True

    def _exchange(self, other: "Lane") -> None:
        now = int(self.meter[SPENT])
        if now > self.reported_at * NEWS_INTERVAL:
            self.news.append((now, self.progress.copy()))
            self.reported_at = now
        while other.meter[SPENT] < now // 2 and not other.has_left:
            charge(self.meter, 0)
            time.sleep(0.0005)
        charge(self.meter, 0)
        heard = None
        while other.news and other.news[0][0] < now // 2:
            _, heard = other.news.popleft()
        if heard is not None:
            self.progress.learn_from(heard)


def race(progress: Progress, is_late: Callable[[bool], bool], ticks: int = UNLIMITED) -> Progress:
    """Search until there is a proof, each lane has spent `ticks`, or `is_late(has_path)`."""
    first = Lane(progress, new_meter(ticks))
    lanes, stages = [first], rounds(progress, first.meter)
    fold, head_start = progress.whole.fold, _head_start(progress.core)
    with ThreadPoolExecutor(2, "search") as threads:
        _supervise(threads, lanes, [partial(first.run_alone, stages, head_start)], is_late)
        if not progress.is_proven and first.meter[SPENT] <= first.meter[LIMIT]:
            second = Lane(progress.copy(), new_meter(ticks))
            second.meter[SPENT] = first.meter[SPENT]
            lanes.append(second)
            prove = branch_and_cut if fold == SUM else bisect_thresholds
            proving = prove(second.progress, second.meter)
            jobs = [
                partial(first.run_beside, second, stages),
                partial(second.run_beside, first, proving),
            ]
            _supervise(threads, lanes, jobs, is_late)
    best = min(lanes, key=lambda lane: lane.proven_at).progress
    if not best.is_proven:
        best.learn_from(lanes[-1].progress)
    if fold == MIN and len(best.pool.value) == 1 and best.has_path:
        prefer_heavy_steps(best)
    best.paths_built = sum(int(lane.meter[PATHS_BUILT]) for lane in lanes)
    return best


def _head_start(core: Instance) -> int:
    """How long the first lane runs alone. Most small problems never need the second."""
    if core.fold == MAX:
        return UNLIMITED  # The second lane has no method for it.
    is_tour = 2 * core.length > core.node_count  # Walks say little when most nodes must be used.
    return (HEAD_START // 4 if is_tour else HEAD_START) + 20 * core.size


def _supervise(
    threads: ThreadPoolExecutor,
    lanes: list[Lane],
    jobs: Sequence[Callable[[], None]],
    is_late: Callable[[bool], bool],
) -> None:
    """Wait in the calling thread, where Ctrl-C arrives, and stop the lanes on the way out."""
    try:
        tasks = [threads.submit(job) for job in jobs]
        while wait(tasks, POLL_SECONDS).not_done:
            failed = any(task.done() and task.exception() for task in tasks)
            if failed or is_late(any(lane.progress.has_path for lane in lanes)):
                _stop(lanes)
        for task in tasks:
            task.result()
    except BaseException:
        _stop(lanes)
        raise


def _stop(lanes: list[Lane]) -> None:
    for lane in lanes:
        lane.stop_at(-1)
