"""Two searches on two cores that share their findings, yet end the same way on every run.

Each lane's meter is its clock. A lane hears only what the other had found by half its own time,
and waits if the other has not got that far. So what it hears, and when, depends on work alone.
The proof that took the fewest ticks wins, whichever thread finished first.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field

from recommender.paths.auto.gains import SUM
from recommender.paths.auto.jit import Longs
from recommender.paths.auto.lp.tree import branch_and_cut
from recommender.paths.auto.meter import LIMIT, SPENT, UNLIMITED, OutOfWorkError, charge, new_meter
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.rounds import rounds

HEAD_START = 3_000_000  # Ticks in which most small problems are solved without the second lane.
NEWS_INTERVAL = 1.05
POLL_SECONDS = 0.02

Stages = Iterator[None]


@dataclass
class Lane:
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

    def run_alone(self, stages: Stages, until: int = UNLIMITED) -> None:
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
        while other.news and other.news[0][0] < now // 2:
            self.progress.learn_from(other.news.popleft()[1])


def race(progress: Progress, is_late: Callable[[bool], bool], ticks: int = UNLIMITED) -> Progress:
    """Search until there is a proof, each lane has spent `ticks`, or `is_late(has_a_path)`."""
    first = Lane(progress, new_meter(ticks))
    stages = rounds(first.progress, first.meter)
    with ThreadPoolExecutor(2, "search") as threads:
        alone = HEAD_START + 10 * progress.core.size if progress.whole.fold == SUM else UNLIMITED
        _supervise([first], lambda: [threads.submit(first.run_alone, stages, alone)], is_late)
        if progress.is_proven or first.meter[SPENT] > first.meter[LIMIT]:
            return progress
        second = Lane(progress.copy(), first.meter.copy())
        tree = branch_and_cut(second.progress, second.meter)
        _supervise(
            [first, second],
            lambda: [
                threads.submit(first.run_beside, second, stages),
                threads.submit(second.run_beside, first, tree),
            ],
            is_late,
        )
    winner = min(first, second, key=lambda lane: lane.proven_at)
    if winner.proven_at == math.inf:
        first.progress.learn_from(second.progress)
    return winner.progress


def _supervise(
    lanes: list[Lane], launch: Callable[[], list[Future[None]]], is_late: Callable[[bool], bool]
) -> None:
    """Wait in the calling thread, where Ctrl-C arrives, and stop the lanes on the way out."""
    try:
        tasks = launch()
        while wait(tasks, POLL_SECONDS, FIRST_EXCEPTION).not_done:
            failed = any(task.done() and task.exception() for task in tasks)
            if failed or is_late(any(lane.progress.has_path for lane in lanes)):
                _stop(lanes)
                break
        for task in tasks:
            task.result()
    except BaseException:
        _stop(lanes)
        raise


def _stop(lanes: list[Lane]) -> None:
    for lane in lanes:
        lane.stop_at(-1)
