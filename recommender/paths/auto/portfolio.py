"""A deterministic portfolio: two workers that share incumbents and bounds, yet always end alike.

Each worker's clock is its work counter. At time t it reads only the other's snapshots from before
t / 2, and waits if the other has not got that far. So what it learns, and when, depends on work
alone. The answer that took the least work wins, whichever thread finished first.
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
from operator import attrgetter

from recommender.jit.kernels import Longs
from recommender.paths.auto.bottleneck import bisect_thresholds, prefer_heavy_steps
from recommender.paths.auto.lp.branch_and_cut import WarmStart, branch_and_cut
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.rounds import rounds
from recommender.paths.auto.runtime.work_units import (
    LIMIT,
    PATHS_BUILT,
    SPENT,
    UNLIMITED,
    OutOfWorkError,
    charge,
    new_counter,
)
from recommender.paths.auto.stages import Stage

HEAD_START = 3_000_000
SNAPSHOT_INTERVAL = 1.05  # A worker reports whenever its clock has grown by this factor.
POLL_SECONDS = 0.02

Steps = Iterator[None]


@dataclass
class Worker:
    """`snapshots` holds dated copies of `state` that the other worker has yet to read."""

    state: SearchState
    counter: Longs
    is_settled: Callable[[SearchState], bool]
    snapshots: deque[tuple[int, SearchState]] = field(default_factory=deque)
    reported_at: int = 0
    settled_at: float = math.inf
    has_left: bool = False
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def stop_at(self, work: int) -> None:
        with self._lock:
            self.counter[LIMIT] = min(self.counter[LIMIT], work)

    def run_alone(self, stages: Steps, until: int) -> None:
        with suppress(OutOfWorkError):
            for _ in stages:
                if self.is_settled(self.state) or self.counter[SPENT] > until:
                    return

    def run_beside(self, other: "Worker", stages: Steps) -> None:
        try:
            with suppress(OutOfWorkError):
                for _ in stages:
                    if not self.is_settled(self.state):
                        self._exchange(other)
                    if self.is_settled(self.state):
                        break
            if self.is_settled(self.state):
                self.settled_at = int(self.counter[SPENT])
                other.stop_at(self.settled_at)
        finally:
            self.has_left = True

    def _exchange(self, other: "Worker") -> None:
        now = int(self.counter[SPENT])
        if now > self.reported_at * SNAPSHOT_INTERVAL:
            self.snapshots.append((now, self.state.copy()))
            self.reported_at = now
        while other.counter[SPENT] < now // 2 and not other.has_left:
            charge(self.counter, 0)
            time.sleep(0.0005)
        charge(self.counter, 0)
        latest = None
        while other.snapshots and other.snapshots[0][0] < now // 2:
            _, latest = other.snapshots.popleft()
        if latest is not None:
            self.state.merge_from(latest)


def run_portfolio(
    state: SearchState,
    is_late: Callable[[Sequence[SearchState]], bool],
    work: int = UNLIMITED,
    is_settled: Callable[[SearchState], bool] = attrgetter("is_proven"),
    warm: WarmStart | None = None,
) -> SearchState:
    """Search until a state `is_settled`, each worker has spent `work`, or `is_late(states)`.

    `warm` carries the linear programme over from one rank's search to the next.
    """
    warm = warm or WarmStart()
    inherited = warm.programmes
    first = Worker(state, new_counter(work), is_settled)
    workers, stages = [first], rounds(state, first.counter)
    prove = _prover(state.whole, warm)
    head_start = _head_start(state.core) if prove else UNLIMITED
    with ThreadPoolExecutor(2, "search") as threads:
        _supervise(threads, workers, [partial(first.run_alone, stages, head_start)], is_late)
        if prove and not is_settled(state) and first.counter[SPENT] <= first.counter[LIMIT]:
            second = Worker(state.copy(), new_counter(work), is_settled)
            second.counter[SPENT] = first.counter[SPENT]
            workers.append(second)
            proving = prove(second.state, second.counter)
            jobs = [
                partial(first.run_beside, second, stages),
                partial(second.run_beside, first, proving),
            ]
            _supervise(threads, workers, jobs, is_late)
    best = min(workers, key=lambda worker: worker.settled_at).state
    if not is_settled(best):
        best.merge_from(workers[-1].state)
    elif best is first.state:  # How far the second worker had got depends on the threads' timing.
        warm.programmes = inherited
    if Stage.BISECTION.supports(state.whole) and len(best.pool.value) == 1 and best.has_path:
        prefer_heavy_steps(best)
    best.paths_built = sum(int(worker.counter[PATHS_BUILT]) for worker in workers)
    return best


def _prover(whole: Instance, warm: WarmStart) -> Callable[[SearchState, Longs], Steps] | None:
    """The second worker's method, if any suits the problem."""
    if Stage.BRANCH_AND_CUT.supports(whole):
        return partial(branch_and_cut, warm=warm)
    return bisect_thresholds if Stage.BISECTION.supports(whole) else None


def _head_start(core: Instance) -> int:
    """How long the first worker runs alone. Most small problems never need the second."""
    is_tour = 2 * core.length > core.node_count  # Walks say little when most nodes must be used.
    return (HEAD_START // 4 if is_tour else HEAD_START) + 20 * core.size


def _supervise(
    threads: ThreadPoolExecutor,
    workers: list[Worker],
    jobs: Sequence[Callable[[], None]],
    is_late: Callable[[Sequence[SearchState]], bool],
) -> None:
    """Wait in the calling thread, where Ctrl-C arrives, and stop the workers on the way out."""
    try:
        tasks = [threads.submit(job) for job in jobs]
        while wait(tasks, POLL_SECONDS).not_done:
            failed = any(task.done() and task.exception() for task in tasks)
            if failed or is_late([worker.state for worker in workers]):
                _stop(workers)
        for task in tasks:
            task.result()
    except BaseException:
        _stop(workers)
        raise


def _stop(workers: list[Worker]) -> None:
    for worker in workers:
        worker.stop_at(-1)
