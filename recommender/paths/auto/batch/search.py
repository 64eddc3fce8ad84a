"""Many small searches of one graph: a list for each item, user or session."""

import threading
from dataclasses import replace
from importlib import import_module

import numpy as np

from recommender.errors import InputError
from recommender.jit.kernels import Longs, load_kernels
from recommender.paths.auto.answers import Answers, Paths, report
from recommender.paths.auto.batch.queries import Queries
from recommender.paths.auto.batch.regions import (
    CANDIDATES,
    Region,
    Whole,
    build_region,
)
from recommender.paths.auto.batch.small_search import (
    MOST_COMPILED_EFFORT,
    Workspace,
    search_regions,
)
from recommender.paths.auto.bounds.walk_relaxation import WalkTable, deepest, fill_walks
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.auto.model.instance import ANYWHERE, Instance, count_hops
from recommender.paths.auto.model.objective import IMPOSSIBLE, Scale
from recommender.paths.auto.ranking import search_count
from recommender.paths.auto.runtime.radix_sort import descending
from recommender.paths.auto.stages import Stage
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.rules import Rules

NODES_PER_STEP = 6
REGION_GROWTH = (1, 4, 16)

Rooms = list[tuple[Region, Workspace]]  # One for each length.


class BatchSearch:
    """A graph indexed once for one problem. Any number of threads may search it at a time.

    A query is searched among its candidates, and its bounds then speak of those alone. If they give
    too few paths, it is searched in ever larger regions of the whole graph. Unless a region is all
    that a path could reach, the bound then comes from walks over the whole graph, and is loose.

    With `has_lead_in`, paths go on from their query's start, and do not include it. The step from
    it counts in their score.

    With `joins_candidates`, a heaviest path may step between any two candidates, at a weight of 0
    where the graph has no edge. That is off where a budget pays for edges, since such a step has
    no known cost.
    """

    def __init__(
        self,
        graph: Graph,
        problem: Problem,
        effort: float = 1,
        *,
        has_lead_in: bool = False,
        joins_candidates: bool = False,
    ) -> None:
        problem = _with_lead_in(problem) if has_lead_in else problem
        is_one_search = search_count(problem) == 1 and problem.min_length is None
        self._is_all_compiled = is_one_search and effort <= MOST_COMPILED_EFFORT
        if not self._is_all_compiled:  # its kernels are compiled only where they are needed
            import_module("recommender.paths.auto.batch.thorough_search")
        load_kernels()
        self._problem, self._effort = problem, effort
        self._scale = Scale.of(problem, graph.weights)
        instances = Instance.unreduced(graph, problem, self._scale, has_lead_in=has_lead_in)
        if self._scale.logarithmic or not Stage.SMALL_SEARCH.supports(instances[0]):
            raise InputError(f"Item scores need the aggregate sum, not {problem.aggregate}.")
        pays_for_edges = len(instances[0].constraints.edge_cost) > 0
        self._joins = joins_candidates and problem.objective == "heaviest" and not pays_for_edges
        self._wholes = [_whole(each, problem, has_lead_in, self._joins) for each in instances]
        self._local = threading.local()

    @property
    def arcs(self) -> Adjacency:
        """Out of each node of the graph, best first."""
        return self._wholes[0].instance.out

    def search(self, queries: Queries, wanted: Longs | None = None) -> Paths:
        """Answer the `wanted` queries, or all."""
        length, top_k = self._problem.length, self._problem.top_k
        wanted = np.arange(len(queries.start)) if wanted is None else wanted
        candidates = np.diff(queries.candidates.first)
        most = int(candidates.max(initial=0))
        has_enough = candidates[wanted] >= self._problem.lengths[0]
        answers = self._answer(queries, wanted[has_enough], CANDIDATES, most)
        answers.is_closed[:] = answers.exhausted[:] = False  # The rest of the graph may have more.
        is_among_candidates = answers.found == top_k
        for growth in REGION_GROWTH:
            wanted = wanted[(answers.found[wanted] < top_k) & ~answers.is_closed[wanted]]
            if len(wanted):
                size = growth * NODES_PER_STEP * (length + 1)
                answers.merge(self._answer(queries, wanted, size, size), wanted)
        first = int(self._wholes[0].has_lead_in)
        return report(answers, self._problem, self._scale, is_among_candidates, first)

    def _answer(self, queries: Queries, wanted: Longs, size: int, most_nodes: int) -> Answers:
        answers = Answers.blank(len(queries.start), self._problem)
        if not len(wanted):
            return answers
        problem, wholes = self._problem, self._wholes
        rooms = self._rooms_for(most_nodes, is_complete=self._joins and size == CANDIDATES)
        if self._is_all_compiled:
            search_regions(wholes[0], queries, wanted, size, *rooms[0], answers)
            return answers
        from recommender.paths.auto.batch.thorough_search import search_thoroughly

        for query in wanted.tolist():
            outside = max(
                build_region(whole, queries, query, size, region) / problem.divisor(length)
                for length, whole, (region, _) in zip(problem.lengths, wholes, rooms, strict=True)
            )
            answers.record(query, search_thoroughly(problem, self._effort, rooms), outside)
        return answers

    def _rooms_for(self, most_nodes: int, *, is_complete: bool) -> Rooms:
        """This thread's arrays for regions of this size."""
        first, problem = self._wholes[0], self._problem
        fixed = len(first.instance.constraints.required) + 3
        most_nodes = min(most_nodes, len(first.starts)) + fixed
        most_nodes = 1 << (most_nodes - 1).bit_length()  # so that there are few sizes
        rooms: dict[tuple[int, bool], Rooms] = vars(self._local).setdefault("rooms", {})
        if (kind := (most_nodes, is_complete)) not in rooms:
            paths = problem.top_k // search_count(problem)
            effort = min(self._effort, MOST_COMPILED_EFFORT)
            paces = any(budget.edge_column for budget in (problem.rules or Rules()).budgets)
            regions = (
                Region.blank(whole, most_nodes, problem.top_k, is_complete)
                for whole in self._wholes
            )
            rooms[kind] = [
                (own, Workspace.blank(own.room, paths, effort, paces, retries=is_complete))
                for own in regions
            ]
        return rooms[kind]


def _with_lead_in(problem: Problem) -> Problem:
    """A node longer. All paths of a query share that node."""
    shared = {length + 2: problem.max_shared(length) + 1 for length in problem.lengths}
    return replace(
        problem,
        length=problem.length + 1,
        min_length=problem.min_length and problem.min_length + 1,
        rules=replace(problem.rules or Rules(), max_shared=shared),
    )


def _whole(instance: Instance, problem: Problem, has_lead_in: bool, joins: bool) -> Whole:
    rules = problem.rules or Rules()
    # It pays where a budget decides which lengths are possible. Elsewhere it seldom prunes, and
    # it would change the lists of released jobs.
    tightens = problem.min_length is not None or any(budget.least for budget in rules.budgets)
    classes = np.array([] if rules.classes is None else rules.classes, np.int64)
    usable = instance.usable(rules)
    if joins:  # A candidate then needs no edge.
        usable = np.ones_like(usable) if rules.allowed is None else rules.allowed
    if not usable.any():
        opening = np.zeros(instance.node_count)
        return Whole(instance, opening, instance.label[:0], has_lead_in, tightens, classes)
    count_hops(instance, np.empty(instance.node_count, np.int32))
    from_anywhere = instance._replace(start=ANYWHERE).relaxed()
    walks = WalkTable.blank(from_anywhere, deepest(instance))
    walks.score[:, ~usable] = IMPOSSIBLE
    fill_walks(from_anywhere, walks)
    starts = descending(walks.opening).astype(np.int32)
    return Whole(instance, walks.opening, starts[usable[starts]], has_lead_in, tightens, classes)
