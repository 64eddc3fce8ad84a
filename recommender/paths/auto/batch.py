"""Many small searches of one graph: a list for each item, or for each user."""

import threading
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from recommender.jit.kernels import Floats, Ints, load_kernels
from recommender.paths.auto.bounds.completion import build_walks
from recommender.paths.auto.bounds.walk_relaxation import WalkTable
from recommender.paths.auto.heuristics.large_neighbourhood import FREE, TAKEN, grow_region
from recommender.paths.auto.model.instance import ANYWHERE, Instance, check_scores_fit
from recommender.paths.auto.model.objective import IMPOSSIBLE, Scale
from recommender.paths.auto.model.pool import Pool
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.ranking import NO_PATHS, Ranking, rank, report, search_count
from recommender.paths.auto.rounds import MOST_WALK_ENTRIES, search_briefly
from recommender.paths.auto.runtime.radix_sort import descending
from recommender.paths.auto.runtime.work_units import new_counter
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.result import SearchResult

DEFAULT_WORK = 1_200_000
NODES_PER_STEP = 6
REGION_GROWTH = (1, 4, 16)
Nodes = NDArray[np.integer]


def _no_nodes() -> Nodes:
    return np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Query:
    """What one small search adds to the prepared problem. No array names a node twice.

    `scores` are added to those of the `scored` nodes. A path avoids the `excluded` nodes, has at
    most `cap` of the `capped` ones and, given `candidates`, no others. A fixed start or end is
    exempt from `excluded` and `candidates`, but counts towards `cap`.
    """

    start: int | None = None
    scored: Nodes = field(default_factory=_no_nodes)
    scores: Floats = field(default_factory=lambda: np.zeros(0))
    excluded: Nodes = field(default_factory=_no_nodes)
    capped: Nodes = field(default_factory=_no_nodes)
    cap: int = 0
    candidates: Nodes | None = None


class BatchSearch:
    """A graph indexed once for one problem. Any number of threads may search it at a time.

    Each search looks only at a region around its start and its best-scored nodes. Unless that is
    all that a path could reach, its bound comes from walks over the whole graph, and is loose.
    """

    def __init__(self, graph: Graph, problem: Problem) -> None:
        load_kernels()
        self._problem, self._scale = problem, Scale.of(problem, graph.weights)
        self._whole = whole = Instance.of(graph, problem, self._scale)
        self._scratch = threading.local()
        if whole is not None:
            depth = max(1, min(whole.length, MOST_WALK_ENTRIES // whole.node_count))
            anywhere, no_paths = whole._replace(start=ANYWHERE), Pool.empty(1, whole.length)
            walks = build_walks(anywhere, WalkTable.blank(whole, depth), no_paths, new_counter(), 0)
            self._opening = walks.opening
            self._starts = descending(walks.opening).astype(np.int32)

    def search(self, query: Query, work: int = DEFAULT_WORK) -> SearchResult:
        """Spend about `work` units (nanoseconds, roughly) on each path asked for."""
        if len(query.scored):
            check_scores_fit(self._problem)
        started, whole = perf_counter(), self._whole
        if whole is not None and query.start is not None:
            start = whole.locate(np.array([query.start]))
            whole = whole._replace(start=int(start[0])) if len(start) else None
        part, ranking = None, NO_PATHS
        if whole is not None and not ANYWHERE < whole.start == whole.end:
            for growth in REGION_GROWTH:
                size = growth * NODES_PER_STEP * (whole.length + 1)
                part, outside = self._part(whole, query, size)
                ranking = self._rank(part, outside, work * self._problem.top_k)
                if len(ranking.found) == self._problem.top_k or outside == IMPOSSIBLE:
                    break
        result = report(ranking, part, self._problem, self._scale)
        result.stats.search_seconds = perf_counter() - started
        return result

    def _rank(self, part: Instance | None, outside: float, work: int) -> Ranking:
        def solve(state: SearchState, searches_left: int) -> SearchState:
            return search_briefly(state, work // search_count(self._problem))

        found, exhausted, paths_built = rank(part, self._problem, solve)
        found = [path._replace(bound=max(path.bound, outside)) for path in found]
        return Ranking(found, exhausted and outside == IMPOSSIBLE, paths_built)

    def _part(self, whole: Instance, query: Query, size: int) -> tuple[Instance | None, float]:
        """The region with the query applied, and a bound on the paths that leave it."""
        if not hasattr(self._scratch, "marks"):
            self._scratch.marks = np.full(whole.node_count, FREE, np.int32)
        region, outside = self._region(whole, query, size)
        part = whole.among(region, position=self._scratch.marks)
        if part is None:
            return None, outside
        nodes, present = part.find(query.scored)
        part.score[nodes[present]] += query.scores[present]
        return part.with_cap(query.capped, query.cap) if len(query.capped) else part, outside

    def _region(self, whole: Instance, query: Query, size: int) -> tuple[Ints, float]:
        marks = self._scratch.marks
        ends = np.array([end for end in (whole.start, whole.end) if end != ANYWHERE], np.int32)
        excluded = whole.locate(query.excluded)
        if query.candidates is not None or whole.node_count <= size + len(excluded):
            labels = whole.label if query.candidates is None else query.candidates
            return _with(_without(whole.locate(labels), excluded, marks), ends), IMPOSSIBLE

        best_first = descending(query.scores)[: np.count_nonzero(query.scores > 0)]
        favourites = _without(whole.locate(query.scored[best_first]), excluded, marks)
        seeds = _with(favourites[: size * 3 // 4], ends)
        if not len(seeds):
            starts = self._starts[: size + len(excluded)]
            seeds = _without(starts, excluded, marks)[: size // 4]
        region, is_closed = grow_region(whole, seeds, excluded, size, marks)
        if is_closed and whole.start != ANYWHERE:
            return region, IMPOSSIBLE
        # No path beats the best walk without the query, plus the most that its scores can add.
        opening = self._opening[self._starts[0] if whole.start == ANYWHERE else whole.start]
        return region, float(opening + query.scores[best_first[: whole.length + 1]].sum())


def _without(nodes: Ints, excluded: Ints, marks: Ints) -> Ints:
    marks[excluded] = TAKEN
    kept: Ints = nodes[marks[nodes] == FREE]
    marks[excluded] = FREE
    return kept


def _with(nodes: Ints, others: Ints) -> Ints:
    return np.array(sorted({*nodes.tolist(), *others.tolist()}), np.int32)
