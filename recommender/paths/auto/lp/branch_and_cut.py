"""Branch and cut: best bound first, branching on nodes and then on edges."""

import heapq
import statistics
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from recommender.jit.kernels import Floats, Longs
from recommender.paths.auto.bounds.edge_elimination import large_components
from recommender.paths.auto.lp.column_generation import Pricing, price
from recommender.paths.auto.lp.restricted_programme import (
    INTEGRALITY,
    Fixings,
    Point,
    RestrictedProgramme,
)
from recommender.paths.auto.lp.subtour_separation import budget_cuts, violated_cuts
from recommender.paths.auto.model.adjacency import arcs_along
from recommender.paths.auto.model.instance import ANYWHERE
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.partial_path import PartialPath
from recommender.paths.auto.model.pool import submit
from recommender.paths.auto.model.restrict import restrict
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.rounds import search_subgraph
from recommender.paths.auto.runtime.radix_sort import descending
from recommender.paths.auto.runtime.work_units import CALL_WORK, SPENT, charge

# A branch is closed if it cannot beat the cutoff by this share of that path's median step.
TOLERANCE = 1e-10
LEAST_COLUMNS_PER_ROUND, GROWTH_PER_ROUND = 100, 0.3
# Cuts have stalled when so many rounds of them close less than this share of the gap.
STALL_ROUNDS, STALL_SHARE = 3, 0.07
EXPLORING_SHARE = 0.15
RESTART_SHARE = 0.7
MOST_COMPONENTS = 500

ARCS_PER_NODE = 4

Steps = Iterator[None]


@dataclass
class WarmStart:
    """The programmes of the latest search, from which those of the next one start."""

    programmes: list[RestrictedProgramme] = field(default_factory=list)


def branch_and_cut(
    state: SearchState, counter: Longs, warm: WarmStart | None = None
) -> Iterator[None]:
    """Yield after each solve, and restart when the core has shrunk by much."""
    warm = warm or WarmStart()
    while True:
        size, earlier, warm.programmes = state.core.size, warm.programmes, []

        def search(part: SearchState, earlier: list[RestrictedProgramme] = earlier) -> Steps:
            warm.programmes.append(model := initial_model(part, counter, earlier))
            yield from Tree(part, counter, model).search()

        for _ in _by_component(state, counter, search):
            yield
            if state.core.size < RESTART_SHARE * size:
                break
        else:
            return


def _by_component(
    state: SearchState, counter: Longs, search: Callable[[SearchState], Steps]
) -> Steps:
    """A path lies within one component. Each gets a tree, and the one with the best bound a turn.

    One programme for all would spread a fraction of a path over the best spot of each.
    """
    core, pieces = state.core, large_components(state.core, counter)
    if not 1 < len(pieces) <= MOST_COMPONENTS:
        yield from search(state)
        return
    scratch, searches = np.full(core.node_count, -1, np.int32), []
    for number, nodes in enumerate(pieces):
        charge(counter, 3 * CALL_WORK + 100 * len(nodes))
        if part := restrict(core, nodes, position=scratch):
            bound = min(state.bound, SearchState.initial(part, 1).bound)
            own = SearchState(state.whole, part, state.pool, bound)
            searches.append((-bound, number, own, search(own)))
    heapq.heapify(searches)
    unsolved = IMPOSSIBLE
    while searches and not searches[0][2].is_proven:
        _, number, own, steps = heapq.heappop(searches)
        try:
            next(steps)
            heapq.heappush(searches, (-own.bound, number, own, steps))
        except StopIteration:
            unsolved = max(unsolved, own.bound)
        state.limit(max(unsolved, -searches[0][0] if searches else IMPOSSIBLE))
        yield
    state.limit(unsolved)


class Tree:
    """Best bound first. A branch that HiGHS cannot solve is left open for good, at its bound."""

    def __init__(self, state: SearchState, counter: Longs, model: RestrictedProgramme) -> None:
        self.state, self.counter, self.model = state, counter, model
        self._branches: list[tuple[float, int, Fixings]] = [(-state.bound, 0, ())]
        self._age = count(1)
        self._abandoned = IMPOSSIBLE
        self._explored_at = int(counter[SPENT])
        self._cutoff, self._slack = IMPOSSIBLE, 0.0

    def search(self) -> Iterator[None]:
        while self._branches and not self._is_pruned(-self._branches[0][0]):
            loss, _, fixings = heapq.heappop(self._branches)
            self.model.fix(fixings)
            bound, values = yield from self._price_and_cut(-loss)
            if values is not None:
                self._branch(fixings, bound, values)
        self.state.limit(self._abandoned)

    def _price_and_cut(self, bound: float) -> Generator[None, None, tuple[float, Floats | None]]:
        """Add columns and cuts while they help. Returns no values if the branch is done with.

        They take turns: new columns keep a solution feasible and new cuts keep it optimal, and
        HiGHS needs far fewer pivots when it can rely on one or the other.
        """
        model, recent = self.model, deque[float](maxlen=STALL_ROUNDS + 1)
        just_priced = False
        while solution := model.solve(self.counter, still_feasible=just_priced):
            pricing, values = price(model, solution, self.counter), solution.values
            bound = min(bound, pricing.bound)
            waiting = -self._branches[0][0] if self._branches else IMPOSSIBLE
            self.state.limit(max(bound, waiting, self._abandoned))
            yield
            if self._is_pruned(bound):
                return bound, None
            if values is not None and (just_priced or pricing.is_complete):
                recent.append(bound)
                self._explore_near(values)
                if pricing.is_complete and self._has_stalled(recent, values):
                    return bound, values
                if cuts := violated_cuts(model.instance, Point.of(model, values), self.counter):
                    model.drop_idle_cuts(solution.duals)
                    model.add_cuts(cuts)
                    just_priced = False
                    continue
                if pricing.is_complete:
                    return bound, values
            if pricing.is_complete:
                break  # HiGHS calls the branch infeasible, but its ray does not prove it.
            self._add_columns(pricing)
            just_priced = values is not None
        self._abandoned = max(self._abandoned, bound)
        return bound, None

    def _add_columns(self, pricing: Pricing) -> None:
        most = max(LEAST_COLUMNS_PER_ROUND, int(GROWTH_PER_ROUND * len(self.model.arcs)))
        if len(pricing.arcs):
            self.model.add_arcs(pricing.arcs[:most])
        else:
            self.model.add_nodes(pricing.nodes[:most])

    def _has_stalled(self, recent: deque[float], values: Floats) -> bool:
        """Whether splitting is possible, and promises more than further cuts."""
        if self.state.cutoff == IMPOSSIBLE:  # Then only cuts can show that there is no path.
            return False
        gap = recent[-1] - self.state.cutoff
        is_slow = len(recent) > STALL_ROUNDS and recent[0] - recent[-1] < STALL_SHARE * gap
        return is_slow and self._branching_column(values) is not None

    def _branching_column(self, values: Floats) -> int | None:
        """The most fractional node, which also decides where the path lies; else an edge."""
        for columns in (self.model.node_column, self.model.arc_column):
            fractionality = np.minimum(values[columns], 1 - values[columns])
            if fractionality.max() > INTEGRALITY:
                return int(columns[fractionality.argmax()])
        return None

    def _branch(self, fixings: Fixings, bound: float, values: Floats) -> None:
        model, instance = self.model, self.model.instance
        column = self._branching_column(values)
        if column is not None:
            self._open(bound, (*fixings, (column, 0)))
            self._open(bound, (*fixings, (column, 1)))
            return
        path = Point.of(model, values).as_path(instance)
        submit(instance, PartialPath.on(instance), self.state.pool, path)
        # Every other path in this branch lacks a first one of this path's edges.
        for column in model.arc_column[values[model.arc_column] > 0.5].tolist():
            if (column, 1) not in fixings:
                self._open(bound, (*fixings, (column, 0)))
                fixings = (*fixings, (column, 1))

    def _open(self, bound: float, fixings: Fixings) -> None:
        heapq.heappush(self._branches, (-bound, -next(self._age), fixings))

    def _explore_near(self, values: Floats) -> None:
        """Search the subgraph that the fractional solution visits, as RENS does."""
        model, now = self.model, int(self.counter[SPENT])
        work = int(EXPLORING_SHARE * (now - self._explored_at))
        if work > 200_000 * model.instance.length:
            visited = model.nodes[values[model.node_column] > INTEGRALITY]
            part = restrict(model.instance, np.sort(visited).astype(np.int32))
            search_subgraph(self.state, part, self.counter, work)
            self._explored_at = int(self.counter[SPENT])

    def _is_pruned(self, bound: float) -> bool:
        state, whole = self.state, self.state.whole
        if state.pool.value[state.pool.heap[0]] == IMPOSSIBLE:
            return bound <= state.cutoff  # which paths of another length may have set
        if state.cutoff != self._cutoff:
            path = whole.locate(state.pool.path[state.pool.heap[0]])
            steps = whole.out.gain[arcs_along(whole.out, path)] + whole.score[path[1:]]
            self._cutoff = state.cutoff
            self._slack = TOLERANCE * statistics.median_low(np.abs(steps).tolist())
        return bound <= self._cutoff + self._slack


def initial_model(
    state: SearchState, counter: Longs, earlier: list[RestrictedProgramme]
) -> RestrictedProgramme:
    """The best arcs of the best nodes, the incumbent, and what `earlier` programmes used."""
    core, out = state.core, state.core.out
    charge(counter, 1_000_000 + 60 * core.node_count)
    degrees = np.diff(out.first)
    nodes = np.flatnonzero(degrees)
    bound = out.gain[out.first[nodes]] + core.score[nodes]
    best = descending(bound)[: 2 * core.length + 10]
    ranks = np.arange(ARCS_PER_NODE)
    arcs = (out.first[nodes[best], None] + ranks)[ranks < degrees[nodes[best], None]]
    for row in state.pool.best_first()[:1]:
        steps = arcs_along(out, core.locate(state.pool.path[row]))
        arcs = np.concatenate([arcs, steps[steps >= 0]])

    typical_step = np.median(np.abs(bound[best])) or np.abs(out.gain).max() or 1.0
    model = RestrictedProgramme(core, float(typical_step))
    model.add_cuts(budget_cuts(core))
    ends = [end for end in (core.start, core.end) if end != ANYWHERE]
    model.add_nodes(np.array([*ends, *core.constraints.required], np.int64))
    model.add_arcs(arcs)
    for programme in earlier:
        charge(counter, CALL_WORK + 20 * programme.instance.node_count)
        if core.find(programme.instance.label[programme.nodes])[1].any():
            charge(counter, 1_000_000 + 10 * core.size)
            model.inherit(programme)
    return model
