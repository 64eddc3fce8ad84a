"""Find good trips by simulated annealing over ruin and recreate, from many starts."""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FloatGrid, Floats, IntGrid, inner, kernel
from recommender.paths.tours.presolve import quickest
from recommender.paths.tours.problem import (
    END,
    FIRST_VISIT,
    NEVER,
    SIGHT,
    START,
    Orienteering,
    Routes,
    score_of,
)
from recommender.paths.tours.record import Record
from recommender.paths.tours.ruin_and_recreate import (
    UNVISITED,
    WAITING_COUNT,
    WORK,
    Draft,
    Terrain,
    Waiting,
    chance,
    mark_visit,
    recreate,
    ruin,
    settle,
    shortfall,
)

SLICE_WORK = 5_000_000
FIRST_RUN_WORK, LONGEST_RUN_WORK = 20_000, 5_000_000  # for each node
HOT, WARM, COLD = 1.0, 0.4, 0.07  # in mean gains of a step
# A saved minute makes room for a later visit. That is worth far less than the mean minute.
TIME_PRICE = 0.15
DETOUR_STEPS = 16
SCORE, MINUTES = range(2)


class Cooling(NamedTuple):
    """The temperature falls from `hot` to `cold` over so much `work`.

    A minute is worth `rate`, and a draft pays `price` for each one that it is busy.
    """

    hot: float
    cold: float
    work: int
    rate: float
    price: float


class Finest(NamedTuple):
    """The best feasible trip of a run, its score and its minutes. `used` is scratch."""

    routes: Routes
    figures: Floats
    used: Floats


class Annealing:
    def __init__(self, record: Record) -> None:
        self._record, self._problem = record, record.problem
        self._soft, self._terrain = _with_detours(record)
        self._waiting = Waiting.of(record.problem)

    def search(self) -> Iterator[int]:
        """Runs from nothing take turns with runs from the best trip, and grow longer.

        Yields the work that it has done since the last time.
        """
        nodes = self._problem.node_count
        for turn in count():
            work = int(nodes * min(FIRST_RUN_WORK * 2.0 ** min(turn, 50), LONGEST_RUN_WORK))
            yield from self.run(None, HOT, work)
            yield from self.run(self._record.routes, WARM, work)

    def run(self, start: Routes | None, heat: float, work: int) -> Iterator[int]:
        problem, record, counters = self._problem, self._record, self._waiting.counters
        routes = start or Routes.of(problem)
        finest = Finest(
            Routes.of(problem), np.array([-math.inf, 0]), np.zeros_like(problem.totals.least)
        )
        steps = (record.routes.size - 1).sum() if record.routes else 0
        gain = abs(record.score) / steps if steps and record.score else problem.gain.clip(0).mean()
        gain = float(gain) or 1.0
        rate = gain * max(steps, 1) / (problem.days * problem.minutes or 1)
        cooling = Cooling(heat * gain, COLD * gain, work, rate, TIME_PRICE * rate)
        current, draft = Routes(*map(np.copy, routes)), Draft.of(problem)
        counters[WORK] = 0
        while (done := int(counters[WORK])) < work:
            parts = self._soft, self._terrain, draft, self._waiting
            _anneal(*parts, problem, cooling, min(done + SLICE_WORK, work), current, finest)
            record.offer(finest.routes)
            yield int(counters[WORK]) - done + 50_000


def _with_detours(record: Record) -> tuple[Orienteering, Terrain]:
    """A draft may take a step that does not exist, at a penalty, in the time of a way round.

    So it can build, visit by visit, a way that no single insertion would give.
    """
    problem = record.problem
    penalty = 2 * (record.bound - record.floor)
    onward = problem.travel + problem.stay[:, None]
    is_gap = problem.travel > problem.minutes
    is_gap[START, END] = onward[START, END] > problem.last_starts[:, END].min()
    is_gap[:, START] = is_gap[END] = False
    np.fill_diagonal(is_gap, False)
    if is_gap.any():
        detours = quickest(_only_shortest(onward), None)
        detours[START] = quickest(onward, START)
        onward = np.where(is_gap, detours, onward)
        problem = problem._replace(cohesion=problem.cohesion - penalty * is_gap)

    apart = np.minimum(onward - problem.stay[:, None], (onward - problem.stay[:, None]).T)
    np.fill_diagonal(apart, -1)
    near = np.argsort(apart[:, FIRST_VISIT:], kind="stable") + FIRST_VISIT
    grids = near.astype(np.int32), _urns(record.problem)
    return problem, Terrain(onward, onward.T.copy(), *grids, bool(problem.cohesion.any()), penalty)


def _urns(problem: Orienteering) -> IntGrid:
    """Visits to draw from, for the sights and each break. The more one gains, the more often."""
    gains, count = problem.gain.max(axis=0).clip(0), 4 * problem.node_count
    urns = np.full((1 + problem.breaks, count), FIRST_VISIT, np.int32)
    for kind in np.unique(problem.kind[FIRST_VISIT:]):
        nodes = np.flatnonzero(problem.kind[FIRST_VISIT:] == kind) + FIRST_VISIT
        shares = np.cumsum(gains[nodes] + (gains[nodes].mean() / 4 or 1))
        urns[kind - SIGHT] = nodes[
            shares.searchsorted((np.arange(count) + 0.5) / count * shares[-1])
        ]
    return urns


def _only_shortest(durations: FloatGrid) -> FloatGrid:
    longest = np.sort(durations)[:, :DETOUR_STEPS][:, -1:]
    return np.where(durations <= longest, durations, NEVER)


@kernel
def _anneal(
    soft: Orienteering,
    terrain: Terrain,
    draft: Draft,
    waiting: Waiting,
    problem: Orienteering,
    cooling: Cooling,
    until: int,
    current: Routes,
    finest: Finest,
) -> None:
    _restore(soft, draft, current)
    for day in range(soft.days):
        settle(soft, terrain, draft, waiting, day)
    for node in waiting.node[: waiting.counters[WAITING_COUNT]]:
        draft.day_of[node] = UNVISITED
    waiting.counters[WAITING_COUNT] = 0
    value = _judge(problem, terrain, draft, cooling, finest)
    while waiting.counters[WORK] < until:
        ruin(soft, terrain, draft, waiting)
        recreate(soft, terrain, draft, waiting, cooling.rate)
        new_value = _judge(problem, terrain, draft, cooling, finest)
        progress = waiting.counters[WORK] / cooling.work
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** progress
        if new_value >= value + temperature * math.log(1 - chance(waiting)):
            value = new_value
            _copy(draft.routes, current)
        else:
            _restore(soft, draft, current)
        waiting.counters[WORK] += 500


@inner
def _judge(
    problem: Orienteering, terrain: Terrain, draft: Draft, cooling: Cooling, finest: Finest
) -> float:
    """The draft's value. Of trips that score alike, the finest travels and waits the least."""
    score = busy = minutes = faults = 0.0
    for day in range(problem.days):
        score, busy = score + draft.score[day], busy + draft.busy[day]
        minutes += draft.busy[day] + draft.earliest[day, draft.routes.size[day] - 1]
        for kind in range(problem.breaks):
            faults += 1 - draft.has_break[day, kind]
    for row in range(len(draft.used)):
        faults += shortfall(problem.totals.least[row], draft.used[row])
    best, tie = finest.figures, 1e-13 * abs(score)
    is_finer = score > best[SCORE] + tie or (score >= best[SCORE] - tie and minutes < best[MINUTES])
    if is_finer and not faults and score_of(problem, draft.routes, finest.used) > -np.inf:
        best[SCORE], best[MINUTES] = score, minutes
        _copy(draft.routes, finest.routes)
    return float(score - terrain.penalty * faults - cooling.price * busy)


@inner
def _restore(problem: Orienteering, draft: Draft, routes: Routes) -> None:
    """Leaves the draft to be timed. Its sums start afresh, so that rounding does not build up."""
    for day in range(problem.days):
        for node in draft.routes.node[day, 1 : draft.routes.size[day] - 1]:
            draft.day_of[node] = UNVISITED
        for kind in range(problem.breaks):
            draft.has_break[day, kind] = 0
    for row in range(len(draft.used)):
        draft.used[row] = 0.0
    _copy(routes, draft.routes)
    for day in range(problem.days):
        for place in range(1, routes.size[day] - 1):
            node = routes.node[day, place]
            draft.day_of[node], draft.place_of[node] = day, place
            mark_visit(problem, draft, day, node, 1)


@inner
def _copy(source: Routes, target: Routes) -> None:
    for day in range(len(source.size)):
        target.size[day] = source.size[day]
        for place in range(source.size[day]):
            target.node[day, place] = source.node[day, place]
