"""A bound from walks that keep the clock, the windows and the breaks, but may repeat a visit.

The best walk of each day comes from a dynamic programme over (breaks taken, time, node), with time
rounded down to ticks and no step straight back. Repeats and the sums are priced instead: for any
multipliers m, each trip scores at most

    sum(m * most or least) + the best walks, where a visit pays the multipliers of its sums.

Subgradient steps lower this bound. The programme's table also bounds what can follow any part of a
route, which is how the depth-first search prunes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from recommender.jit.kernels import (
    FlagGrid,
    FloatGrid,
    Floats,
    IntGrid,
    Ints,
    LongGrid,
    Longs,
    inlined,
    inner,
    kernel,
    unsigned,
)
from recommender.paths.tours.knapsack import knapsack
from recommender.paths.tours.problem import (
    END,
    FIRST_VISIT,
    NEVER,
    SIGHT,
    START,
    TOLERANCE,
    Orienteering,
    earliest_start,
)
from recommender.paths.tours.record import Record

FEWEST_TICKS, MOST_TICKS = 48, 720
# Days times ticks times steps, which one solve goes through without a pause.
USUAL_CELLS, MOST_CELLS = 20_000_000, 250_000_000
PATIENCE, DEFLECTION = 6, 0.7


class TickedSteps(NamedTuple):
    """The steps, in ticks. Those from v are from `first[v]`, and to `stop[k, v]` after k breaks.

    A step of under a tick counts as one, so that walks move on. The count of ticks may then be up
    to `lead` ahead of the clock. After k breaks, a visit begins from `since[k]` to `until[k]`.
    """

    tick: float
    ticks: int
    lead: int
    first: Longs
    stop: LongGrid
    head: Ints
    span: Ints
    cohesion: Floats
    since: Floats
    until: Floats

    @classmethod
    def of(cls, problem: Orienteering, is_step: FlagGrid, tables: int) -> "TickedSteps":
        ticks = np.clip(USUAL_CELLS // (tables * is_step.sum() + 1), FEWEST_TICKS, MOST_TICKS)
        tick, kind = float(problem.minutes / ticks) or 1.0, problem.kind
        # Sights first, then breaks from the last, so that those already taken can be cut off.
        order = np.argsort(np.where(kind == SIGHT, -problem.breaks, -kind), kind="stable")
        tails, heads = np.nonzero(is_step[:, order])
        heads, first = order[heads], tails.searchsorted(np.arange(problem.node_count + 1))
        is_open = [(kind == SIGHT) | (kind >= taken) for taken in range(problem.breaks + 1)]
        stop = first[:-1] + np.array([(is_step & own).sum(axis=1) for own in is_open])
        span = ((problem.stay[tails] + problem.travel[tails, heads]) / tick).astype(np.int32)
        quickest = np.sort(problem.stay + np.where(is_step, problem.travel, NEVER).min(axis=1))
        most_steps = int(np.cumsum(quickest).searchsorted(problem.minutes, "right")) + 1
        lead = min(len(np.unique(tails[span == 0])), most_steps)
        starts = problem.first_starts + problem.stay, problem.last_starts
        breaks = [kind == each for each in range(problem.breaks)]
        return cls(
            tick,
            int(ticks) + lead + 2,
            lead,
            first,
            stop,
            heads.astype(np.int32),
            np.maximum(span, 1),
            problem.cohesion[tails, heads],
            np.array([0.0, *(starts[0][:, own].min(initial=NEVER) for own in breaks)]),
            np.array([*(starts[1][:, own].max(initial=0) for own in breaks), NEVER]),
        )


class Completions(NamedTuple):
    """What can follow on reaching a node, less the multipliers, with that node's own `worth`.

    Day d has the row `table[d]`, with a cell for each number of breaks taken, tick and node. The
    `best` walk goes to the node `after`, and the `second` best goes elsewhere.
    """

    table: Ints
    best: FloatGrid
    second: FloatGrid
    after: IntGrid
    worth: Floats


@inlined
def cell_of(times: TickedSteps, taken: int, tick: int, node: int) -> int:
    return (taken * times.ticks + tick) * (len(times.first) - 1) + node


class WalkRelaxation:
    """`constant` is the first term of the bound, for the multipliers that are in `completions`.

    Unless it `is_affordable`, it must not be used.
    """

    def __init__(self, record: Record, is_step: FlagGrid) -> None:
        self._record = record
        problem, totals = record.problem, record.problem.totals
        table = _alike_days(problem)
        self.times = TickedSteps.of(problem, is_step, table.max() + 1)
        shape = table.max() + 1, (problem.breaks + 1) * self.times.ticks * problem.node_count
        self.is_affordable = shape[0] * self.times.ticks * len(self.times.head) <= MOST_CELLS
        shape = shape if self.is_affordable else (0, 0)
        cells = np.empty(shape), np.empty(shape), np.empty(shape, np.int32)
        self.completions = Completions(table, *cells, np.zeros(problem.node_count))
        once = sparse.eye_array(problem.node_count, format="csr")[FIRST_VISIT:]
        self._amounts = sparse.vstack([once, totals.amounts], format="csr")
        self._least = np.append(np.full(once.shape[0], -NEVER), totals.least)
        self._most = np.append(np.ones(once.shape[0]), totals.most)
        self._multipliers = self._best = np.zeros(len(self._most))
        self._best[: once.shape[0]] = knapsack(problem, is_step)[1][FIRST_VISIT:]
        self._direction, self._pace, self._idle = np.zeros_like(self._most), 1.0, 0
        self.bound, self.constant = NEVER, 0.0

    def descend(self, steps: int) -> Iterator[int]:
        """Take subgradient steps, and leave the completions of the best multipliers so far."""
        record, may_fall, may_rise = self._record, self._least > -NEVER, self._most < NEVER
        for _ in range(steps):
            bound, visits, work = self._solve(multipliers := self._multipliers)
            record.limit(bound)
            yield work
            if bound == -NEVER:  # There is not even a walk.
                break
            self._idle += 1
            if bound < self.bound:
                self.bound, self._best, self._idle = bound, multipliers, 0
            elif self._idle >= PATIENCE:
                self._pace, self._idle = self._pace * 0.6, 0
            used = np.asarray(self._amounts @ visits)
            limits = np.where(multipliers > 0, self._most, self._least)
            limits = np.where(multipliers == 0, used.clip(self._least, self._most), limits)
            direction = DEFLECTION * self._direction + (1 - DEFLECTION) * (used - limits)
            self._direction = direction
            norm = float(np.square(direction[(multipliers != 0) | (used != limits)]).sum())
            target = max(record.score, self.bound - 0.2 * abs(self.bound) - record.slack)
            moved = multipliers + self._pace * (self.bound - target) / (norm + 1) * direction
            self._multipliers = np.where(moved > 0, moved * may_rise, moved * may_fall)
        yield self._solve(self._best)[2]

    def _solve(self, multipliers: Floats) -> tuple[float, Floats, int]:
        problem, is_priced = self._record.problem, multipliers != 0
        limits = np.where(multipliers > 0, self._most, self._least)
        self.constant = float((multipliers[is_priced] * limits[is_priced]).sum())
        self.completions.worth[:] = problem.score - multipliers @ self._amounts
        visits = np.zeros(problem.node_count)
        value, work = _best_walks(problem, self.times, self.completions, visits)
        return self.constant + value, visits, work + 400_000


def _alike_days(problem: Orienteering) -> Ints:
    """A number for each day, which days with the same windows share."""
    (first, opens, closes), count, numbers = problem.windows, problem.node_count, dict[bytes, int]()
    days = (first[day * count : (day + 1) * count + 1] for day in range(problem.days))
    keys = (
        np.concatenate([own - own[0], opens[own[0] : own[-1]], closes[own[0] : own[-1]]]).tobytes()
        for own in days
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)


@kernel
def _best_walks(
    problem: Orienteering, times: TickedSteps, completions: Completions, visits: Floats
) -> tuple[float, int]:
    """Their total value, and the work. Counts their `visits`."""
    total, work, filled = 0.0, 0, 0
    for day in range(problem.days):
        table = completions.table[day]
        if table == filled:
            filled += 1
            for taken in range(problem.breaks, -1, -1):
                work += _fill(problem, times, completions, day, taken)
        total += completions.best[table, START]
        last, node, taken, tick = START, START, 0, 0
        while node != END and total > -NEVER:
            visits[node] += 1
            tick = _start_tick(problem, times, day, node, tick)
            taken += problem.kind[node] != SIGHT
            _, _, step, other = _onward(times, completions, table, taken, tick, node)
            step = other if times.head[step] == last else step
            last, node, tick = node, times.head[step], tick + times.span[step]
    return total, work


@inner
def _fill(
    problem: Orienteering, times: TickedSteps, completions: Completions, day: int, taken: int
) -> int:
    """The cells for so many breaks taken, from the last tick to the first that can occur."""
    table, count, work = completions.table[day], len(problem.stay), 0
    best, second, after = (
        completions.best[table],
        completions.second[table],
        completions.after[table],
    )
    first = max(int(min(times.since[taken] / times.tick, times.ticks)) - 3, 0)
    for tick in range(times.ticks - 1, first - 1, -1):
        for node in range(count):
            cell, kind = cell_of(times, taken, tick, node), problem.kind[node]
            start = _start_tick(problem, times, day, node, tick)
            best[cell], second[cell], after[cell] = -NEVER, -NEVER, END
            is_late = (start - times.lead - 1) * times.tick > times.until[taken]
            if start < 0 or is_late or SIGHT != kind != taken or (node == START and tick):
                continue
            if node == END:
                best[cell] = second[cell] = 0.0 if taken == problem.breaks else -NEVER
            elif start > tick:  # It waits.
                later = cell + count
                best[cell], second[cell], after[cell] = best[later], second[later], after[later]
            else:
                now_taken = taken + (kind != SIGHT)
                one, other, step, _ = _onward(times, completions, table, now_taken, tick, node)
                best[cell], second[cell] = (
                    one + completions.worth[node],
                    other + completions.worth[node],
                )
                after[cell] = times.head[step] if step >= 0 else END
                work += 4 * (times.stop[now_taken, node] - times.first[node])
        work += 25 * count
    return work


@inlined
def _onward(
    times: TickedSteps, completions: Completions, table: int, taken: int, tick: int, node: int
) -> tuple[float, float, int, int]:
    """The values of the two best ways on from a visit that begins at this tick, and their steps."""
    best, after = completions.best[table], completions.after[table]
    one, other, step, other_step = -NEVER, -NEVER, -1, -1
    for each in range(times.first[node], times.stop[taken, node]):
        arrival = tick + times.span[unsigned(each)]
        if arrival < times.ticks:
            cell = unsigned(cell_of(times, taken, arrival, times.head[unsigned(each)]))
            value = times.cohesion[unsigned(each)] + best[cell]
            if value > other:
                if after[cell] == node:
                    value = times.cohesion[unsigned(each)] + completions.second[table, cell]
                if value > one:
                    one, other, step, other_step = value, one, each, step
                elif value > other:
                    other, other_step = value, each
    return one, other, step, other_step


@inlined
def _start_tick(problem: Orienteering, times: TickedSteps, day: int, node: int, tick: int) -> int:
    """After any wait. -1 if it is too late."""
    clock = (tick - times.lead) * times.tick * (1 - TOLERANCE)
    start = earliest_start(problem.windows, day * len(problem.stay) + node, clock)
    return max(tick, int(start / times.tick)) if start < NEVER else -1
