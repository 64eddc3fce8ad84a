"""Bound long routes by branch and cut: best bound first, branching on visits and then on steps."""

import heapq
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from recommender.jit.kernels import FlagGrid, Floats, Longs
from recommender.paths.tours.problem import END, FIRST_VISIT, NEVER, START, Routes
from recommender.paths.tours.programme import INTEGRALITY, Fixings, Prices, TripProgramme
from recommender.paths.tours.record import Record

LEAST_PRICE = 1e-6
# Cuts have stalled when so many rounds of them close less than this share of the gap.
STALL_ROUNDS, STALL_SHARE = 3, 0.03


class BranchAndCut:
    """A branch that can be neither solved nor split stays open for good, at its bound."""

    def __init__(self, record: Record, is_step: FlagGrid) -> None:
        self._record, self._model = record, TripProgramme(record.problem, is_step)
        self._branches: list[tuple[float, int, Fixings]] = [(-record.bound, 0, {})]
        self._age, self._abandoned = count(1), -NEVER

    def search(self) -> Iterator[int]:
        """Yields its work."""
        record, model = self._record, self._model
        while self._branches and -self._branches[0][0] > record.cutoff:
            loss, _, fixings = heapq.heappop(self._branches)
            model.fix(fixings)
            bound, values, prices = yield from self._price_and_cut(-loss)
            if values is None or prices is None:
                self._abandoned = max(self._abandoned, bound)
            else:
                self._branch(fixings | self._implied(prices, values), bound, values)
        record.limit(self._abandoned)

    def _price_and_cut(
        self, bound: float
    ) -> Generator[int, None, tuple[float, Floats | None, Prices | None]]:
        record, model, bounds = self._record, self._model, list[float]()
        while True:
            is_solved = model.pivot()
            values, prices = model.outcome() if is_solved else (None, None)
            bound = min(bound, prices.bound if prices else NEVER)
            waiting = -self._branches[0][0] if self._branches else -NEVER
            record.limit(max(bound, waiting, self._abandoned))
            work, model.work = model.work, 0
            yield work
            if not is_solved:
                continue
            if prices is None or bound <= record.cutoff:
                return bound, None, None
            wanted = np.flatnonzero(prices.of_steps > LEAST_PRICE)
            if len(wanted):
                wanted = wanted[np.argsort(-prices.of_steps.flat[wanted], kind="stable")]
                count = record.problem.node_count
                model.add_steps(*np.divmod(wanted[:count], count))
                continue
            if values is None:
                return bound, None, None
            bounds.append(bound)
            progress = bounds[-1 - STALL_ROUNDS] - bound if len(bounds) > STALL_ROUNDS else NEVER
            has_stalled = progress < STALL_SHARE * (bound - record.cutoff)
            if (has_stalled and self._fractional(values)) or not model.add_broken_cuts(values):
                return bound, values, prices

    def _implied(self, prices: Prices, values: Floats) -> Fixings:
        """Visits whose other value would cost more than the gap."""
        model, gap = self._model, prices.bound - self._record.cutoff
        is_free = (model.lower < model.upper)[: len(prices.of_nodes)]
        nodes = np.flatnonzero(is_free & (np.abs(prices.of_nodes) > gap))
        return {node: int(prices.of_nodes[node] > 0) for node in nodes.tolist()}

    def _fractional(self, values: Floats) -> int | None:
        """The column of a visit, the further away the better; or else of a step."""
        problem = self._record.problem
        parts = np.minimum(values, 1 - values).clip(0)
        visits, steps = np.split(np.where(parts > INTEGRALITY, parts, 0), [problem.node_count])
        if visits.any():
            way = (problem.travel[START] + problem.travel[:, END]).clip(1e-9, problem.minutes)
            return int((visits * way).argmax())
        steps[self._model.upper[problem.node_count :] > 1] = 0
        return int(steps.argmax()) + problem.node_count if steps.any() else None

    def _branch(self, fixings: Fixings, bound: float, values: Floats) -> None:
        record, count = self._record, self._record.problem.node_count
        if column := self._fractional(values):
            self._open(bound, fixings | {column: 0})
            self._open(bound, fixings | {column: 1})
        elif record.problem.days > 1:
            self._abandoned = max(self._abandoned, bound)
        else:
            used = np.flatnonzero(values[count:] > 0.5)
            record.offer(Routes.of(record.problem, [self._route(used)]))
            # Every other route in this branch lacks a first one of these steps.
            for column in (used + count).tolist():
                if column not in fixings:
                    self._open(bound, fixings | {column: 0})
                    fixings = fixings | {column: 1}

    def _route(self, steps: Longs) -> list[int]:
        """A visit has two neighbours, so their sum less the one before it is the one after it."""
        tails, heads = self._model.tails[steps], self._model.heads[steps]
        neighbours = np.zeros(self._record.problem.node_count, np.int64)
        np.add.at(neighbours, np.append(tails, heads), np.append(heads, tails))
        route = [START, int(neighbours[START])]
        while route[-1] >= FIRST_VISIT:
            route.append(int(neighbours[route[-1]]) - route[-2])
        return route[1:-1]

    def _open(self, bound: float, fixings: Fixings) -> None:
        heapq.heappush(self._branches, (-bound, -next(self._age), fixings))
