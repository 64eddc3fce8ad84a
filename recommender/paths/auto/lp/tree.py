"""Branch and cut: split the programme on a node or an edge until no branch can beat the cutoff."""

import heapq
import statistics
from collections import deque
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from recommender.jit.kernels import Floats, Longs
from recommender.paths.auto.adjacency import arcs_along
from recommender.paths.auto.gains import IMPOSSIBLE
from recommender.paths.auto.lp.model import Fixings
from recommender.paths.auto.lp.outset import first_model
from recommender.paths.auto.lp.point import INTEGRALITY, Point
from recommender.paths.auto.lp.pricing import Verdict, price
from recommender.paths.auto.lp.separation import violated_cuts
from recommender.paths.auto.meter import SPENT
from recommender.paths.auto.pool import submit
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.rounds import search_part
from recommender.paths.auto.trail import Trail

# A branch is closed if it cannot beat the cutoff by this share of that path's median step.
TOLERANCE = 1e-10
COLUMNS_PER_ROUND = 100
# Cuts have stalled when so many rounds of them close less than this share of the gap.
STALL_ROUNDS, STALL_SHARE = 3, 0.07
EXPLORING_SHARE = 0.15
RESTART_SHARE = 0.7


def branch_and_cut(progress: Progress, meter: Longs) -> Iterator[None]:
    """Pause after each solve. A much smaller core is worth starting again for."""
    while True:
        size = progress.core.size
        for _ in Tree(progress, meter).search():
            yield
            if progress.core.size < RESTART_SHARE * size:
                break
        else:
            return


class Tree:
    """Best bound first. A branch that HiGHS cannot solve is left open for good, at its bound."""

    def __init__(self, progress: Progress, meter: Longs) -> None:
        self.progress, self.meter = progress, meter
        self.model = first_model(progress, meter)
        self._branches: list[tuple[float, int, Fixings]] = [(-progress.bound, 0, ())]
        self._age = count(1)
        self._abandoned = IMPOSSIBLE
        self._explored_at = int(meter[SPENT])
        self._cutoff, self._slack = IMPOSSIBLE, 0.0

    def search(self) -> Iterator[None]:
        while self._branches and not self._is_beaten(-self._branches[0][0]):
            loss, _, fixings = heapq.heappop(self._branches)
            self.model.fix(fixings)
            bound, values = yield from self._tighten(-loss)
            if values is not None:
                self._split(fixings, bound, values)
        self.progress.limit(self._abandoned)

    def _tighten(self, bound: float) -> Generator[None, None, tuple[float, Floats | None]]:
        """Add columns and cuts while they help. Returns no values if the branch is done with.

        They take turns: new columns keep a solution feasible and new cuts keep it optimal, and
        HiGHS needs far fewer pivots when it can rely on one or the other.
        """
        model, recent = self.model, deque[float](maxlen=STALL_ROUNDS + 1)
        just_widened = False
        while solution := model.solve(self.meter, still_feasible=just_widened):
            verdict, values = price(model, solution, self.meter), solution.values
            bound = min(bound, verdict.bound)
            waiting = -self._branches[0][0] if self._branches else IMPOSSIBLE
            self.progress.limit(max(bound, waiting, self._abandoned))
            yield
            if self._is_beaten(bound):
                return bound, None
            if values is not None and (just_widened or verdict.is_complete):
                recent.append(bound)
                self._explore_near(values)
                if verdict.is_complete and self._has_stalled(recent, values):
                    return bound, values
                if cuts := violated_cuts(model.instance, Point.of(model, values), self.meter):
                    model.drop_idle_cuts(solution.duals)
                    model.add_cuts(cuts)
                    just_widened = False
                    continue
                if verdict.is_complete:
                    return bound, values
            if verdict.is_complete:
                break  # HiGHS calls the branch infeasible, but its ray does not prove it.
            self._widen(verdict)
            just_widened = values is not None
        self._abandoned = max(self._abandoned, bound)
        return bound, None

    def _widen(self, verdict: Verdict) -> None:
        if len(verdict.arcs):
            self.model.add_arcs(verdict.arcs[:COLUMNS_PER_ROUND])
        else:
            self.model.add_nodes(verdict.nodes[:COLUMNS_PER_ROUND])

    def _has_stalled(self, recent: deque[float], values: Floats) -> bool:
        """Whether splitting is possible, and promises more than further cuts."""
        gap = recent[-1] - self.progress.cutoff
        is_slow = len(recent) > STALL_ROUNDS and recent[0] - recent[-1] < STALL_SHARE * gap
        return is_slow and self._column_to_split(values) is not None

    def _column_to_split(self, values: Floats) -> int | None:
        """The most fractional node, which also decides where the path lies; else an edge."""
        for columns in (self.model.node_column, self.model.arc_column):
            doubt = np.minimum(values[columns], 1 - values[columns])
            if doubt.max() > INTEGRALITY:
                return int(columns[doubt.argmax()])
        return None

    def _split(self, fixings: Fixings, bound: float, values: Floats) -> None:
        model, instance = self.model, self.model.instance
        column = self._column_to_split(values)
        if column is not None:
            self._open(bound, (*fixings, (column, 0)))
            self._open(bound, (*fixings, (column, 1)))
            return
        path = Point.of(model, values).as_path(instance)
        submit(instance, Trail.on(instance), self.progress.pool, path)
        # Every other path in this branch lacks a first one of this path's edges.
        for column in model.arc_column[values[model.arc_column] > 0.5].tolist():
            if (column, 1) not in fixings:
                self._open(bound, (*fixings, (column, 0)))
                fixings = (*fixings, (column, 1))

    def _open(self, bound: float, fixings: Fixings) -> None:
        heapq.heappush(self._branches, (-bound, -next(self._age), fixings))

    def _explore_near(self, values: Floats) -> None:
        """The nodes that a solution visits are a fine place to look for paths."""
        model, now = self.model, int(self.meter[SPENT])
        ticks = int(EXPLORING_SHARE * (now - self._explored_at))
        if ticks > 200_000 * model.instance.length:
            visited = model.nodes[values[model.node_column] > INTEGRALITY]
            part = model.instance.among(np.sort(visited).astype(np.int32))
            search_part(self.progress, part, self.meter, ticks)
            self._explored_at = int(self.meter[SPENT])

    def _is_beaten(self, bound: float) -> bool:
        progress, whole = self.progress, self.progress.whole
        if progress.cutoff != self._cutoff:
            path = whole.locate(progress.pool.path[progress.pool.heap[0]])
            steps = whole.out.gain[arcs_along(whole.out, path)] + whole.score[path[1:]]
            self._cutoff = progress.cutoff
            self._slack = TOLERANCE * statistics.median_low(np.abs(steps).tolist())
        return bound <= self._cutoff + self._slack
