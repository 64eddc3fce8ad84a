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


class BatchSearch:
    """A graph indexed once for one problem. Any number of threads may search it at a time.

    A query is searched among its candidates, and its bounds then speak of those alone. If they give
    too few paths, it is searched in ever larger regions of the whole graph. Unless a region is all
    that a path could reach, the bound then comes from walks over the whole graph, and is loose.

    With `has_lead_in`, paths go on from their query's start, and do not include it. The step from
    it counts in their score.
    """

    def __init__(
        self, graph: Graph, problem: Problem, effort: float = 1, *, has_lead_in: bool = False
    ) -> None:
        rules = problem.rules or Rules()
        if has_lead_in:
            shared = None if rules.max_shared is None else rules.max_shared + 1
            rules = replace(rules, max_shared=shared)
            problem = replace(problem, length=problem.length + 1, rules=rules)
        self._is_all_compiled = search_count(problem) == 1 and effort <= MOST_COMPILED_EFFORT
        if not self._is_all_compiled:  # its kernels are compiled only where they are needed
            import_module("recommender.paths.auto.batch.thorough_search")
        load_kernels()
        self._problem, self._effort = problem, effort
        self._scale = Scale.of(problem, graph.weights)
        instance = Instance.unreduced(graph, problem, self._scale)
        if self._scale.logarithmic or not Stage.SMALL_SEARCH.supports(instance):
            raise InputError(f"Item scores need the aggregate sum, not {problem.aggregate}.")
        self._whole = _whole(instance, rules, has_lead_in)
        self._local = threading.local()

    @property
    def arcs(self) -> Adjacency:
        """Out of each node of the graph, best first."""
        return self._whole.instance.out

    def search(self, queries: Queries, wanted: Longs | None = None) -> Paths:
        """Answer the `wanted` queries, or all."""
        length, top_k = self._problem.length, self._problem.top_k
        wanted = np.arange(len(queries.start)) if wanted is None else wanted
        candidates = np.diff(queries.candidates.first)
        most = int(candidates.max(initial=0))
        answers = self._answer(queries, wanted[candidates[wanted] >= length], CANDIDATES, most)
        answers.is_closed[:] = answers.exhausted[:] = False  # The rest of the graph may have more.
        is_among_candidates = answers.found == top_k
        for growth in REGION_GROWTH:
            wanted = wanted[(answers.found[wanted] < top_k) & ~answers.is_closed[wanted]]
            if len(wanted):
                size = growth * NODES_PER_STEP * (length + 1)
                answers.merge(self._answer(queries, wanted, size, size), wanted)
        first = int(self._whole.has_lead_in)
        return report(answers, self._problem, self._scale, is_among_candidates, first)

    def _answer(self, queries: Queries, wanted: Longs, size: int, most_nodes: int) -> Answers:
        answers = Answers.blank(len(queries.start), self._problem)
        region, workspace = self._room_for(most_nodes)
        if self._is_all_compiled:
            search_regions(self._whole, queries, wanted, size, region, workspace, answers)
            return answers
        from recommender.paths.auto.batch.thorough_search import search_thoroughly

        for query in wanted.tolist():
            outside = build_region(self._whole, queries, query, size, region)
            ranking = search_thoroughly(self._problem, self._effort, region, workspace)
            answers.record(query, ranking, outside)
        return answers

    def _room_for(self, most_nodes: int) -> tuple[Region, Workspace]:
        """This thread's arrays for regions of this size."""
        whole, problem = self._whole, self._problem
        most_nodes = (
            min(most_nodes, len(whole.starts)) + len(whole.instance.constraints.required) + 3
        )
        most_nodes = 1 << (most_nodes - 1).bit_length()  # so that there are few sizes
        rooms: dict[int, tuple[Region, Workspace]] = vars(self._local).setdefault("rooms", {})
        if most_nodes not in rooms:
            region = Region.blank(whole, most_nodes, spare_groups=problem.top_k)
            paths = problem.top_k // search_count(problem)
            effort = min(self._effort, MOST_COMPILED_EFFORT)
            rooms[most_nodes] = region, Workspace.blank(region.room, paths, effort)
        return rooms[most_nodes]


def _whole(instance: Instance, rules: Rules, has_lead_in: bool) -> Whole:
    usable = instance.usable(rules)
    if not usable.any():
        return Whole(instance, np.zeros(instance.node_count), instance.label[:0], has_lead_in)
    count_hops(instance, np.empty(instance.node_count, np.int32))
    walks = WalkTable.blank(instance, deepest(instance))
    walks.score[~usable] = IMPOSSIBLE
    fill_walks(instance._replace(start=ANYWHERE), walks)
    starts = descending(walks.opening).astype(np.int32)
    return Whole(instance, walks.opening, starts[usable[starts]], has_lead_in)
