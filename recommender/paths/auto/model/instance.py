"""A graph and a problem in the form that the kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recommender.errors import InputError
from recommender.jit.kernels import Flags, Floats, Ints, inlined, kernel
from recommender.paths.auto.model.adjacency import (
    Adjacency,
    adjacencies,
    breadth_first,
)
from recommender.paths.auto.model.budgets import BudgetColumns
from recommender.paths.auto.model.constraints import Constraints, may_be_adjacent
from recommender.paths.auto.model.objective import Scale
from recommender.paths.auto.model.positions import Positions, relax_positions
from recommender.paths.graph import Graph
from recommender.paths.node_lists import ANYWHERE as ANYWHERE
from recommender.paths.problem import Problem
from recommender.paths.rules import Caps, Rules


class Instance(NamedTuple):
    """A path's value is the fold of its arcs' gains plus its nodes' scores. More is better.

    Where scores depend on `positions`, those of a path's nodes in `score` add up to a bound only.

    Searches work on ever smaller parts of the graph, so `label`, which ascends, gives each
    node's number in the user's graph. A `mirrored` instance has its paths back to front.
    """

    out: Adjacency
    into: Adjacency
    score: Floats
    positions: Positions
    label: Ints
    constraints: Constraints
    length: int
    start: int
    end: int
    fold: int
    directed: bool
    mirrored: bool

    @classmethod
    def unreduced(
        cls, graph: Graph, problem: Problem, scale: Scale, *, has_lead_in: bool = False
    ) -> list["Instance"]:
        """One for each length, sharing their arcs. They still have the nodes that `allowed` rules
        out, and the arcs that spacing does. With `has_lead_in`, the first node is not listed.
        """
        check_scores_fit(problem)
        rules, count = problem.rules or Rules(), graph.node_count
        graph = _without_forbidden_edges(graph, rules)
        weights = np.require(graph.weights, np.float64, ["C", "W"])
        out, into = adjacencies(graph, scale.gains(weights))
        scores = np.zeros(count) if rules.scores is None else np.array(rules.scores, np.float64)
        budgets, label = BudgetColumns.of(rules, graph), np.arange(count, dtype=np.int32)
        return [
            cls(
                out,
                into,
                scores,
                Positions.of(rules, scores, length, has_lead_in),
                label,
                Constraints.of(rules, budgets, weights, length, has_lead_in),
                length,
                start=ANYWHERE if problem.start is None else int(problem.start),
                end=ANYWHERE if problem.end is None else int(problem.end),
                fold=scale.fold,
                directed=bool(graph.directed),
                mirrored=False,
            ).relaxed()
            for length in problem.lengths
        ]

    def relaxed(self) -> "Instance":
        """With a `score` that bounds the gains by position, between these ends."""
        if not len(self.positions.by_position):
            return self
        score, size = np.empty(self.node_count), self.length + 1
        scratch = np.empty(size, np.int32), np.empty(size)
        relax_positions(self.positions, self.label, self.start, self.end, score, *scratch)
        return self._replace(score=score)

    def without_close_steps(self) -> "Instance":
        """In place. The bounds then know that spaced nodes are never neighbours."""

        def reduced(arcs: Adjacency) -> Adjacency:
            count = drop_close_steps(arcs, self.constraints, self.start)
            return Adjacency(arcs.first, arcs.head[:count], arcs.gain[:count], arcs.edge[:count])

        if not self.constraints.widest_gap:
            return self
        out = reduced(self.out)
        return self._replace(out=out, into=reduced(self.into) if self.directed else out)

    @property
    def node_count(self) -> int:
        return len(self.label)

    @property
    def size(self) -> int:
        """Nodes and arcs: what one pass over the instance costs."""
        return len(self.label) + len(self.out.head)

    def usable(self, rules: Rules) -> Flags:
        """Of an unreduced instance, the nodes that are allowed and have an arc."""
        has_arc = (np.diff(self.out.first) > 0) | (np.diff(self.into.first) > 0)
        return has_arc if rules.allowed is None else has_arc & rules.allowed

    def mirror(self) -> "Instance":
        return self._replace(
            out=self.into,
            into=self.out,
            positions=self.positions._replace(by_position=self.positions.by_position[::-1].copy()),
            start=self.end,
            end=self.start,
            mirrored=not self.mirrored,
        )

    def find(self, labels: NDArray[np.integer]) -> tuple[Ints, Flags]:
        """The node that carries each label, and whether there is one."""
        # With labels of another type, NumPy would convert all of ours.
        nodes = self.label[:-1].searchsorted(labels.astype(np.int32)).astype(np.int32)
        return nodes, self.label[nodes] == labels

    def locate(self, labels: NDArray[np.integer]) -> Ints:
        """The nodes that carry these labels, in order. Labels that are not here are skipped."""
        nodes, present = self.find(labels)
        return nodes[present]

    def with_cap(self, labels: NDArray[np.integer], limit: int) -> "Instance":
        """This instance, with at most `limit` of the labelled nodes on a path."""
        nodes = self.locate(labels)
        caps = Caps(nodes, np.zeros_like(nodes), np.array([limit]))
        return self._replace(constraints=self.constraints.with_caps(caps))


def _without_forbidden_edges(graph: Graph, rules: Rules) -> Graph:
    """A path is connected, so it stays in one class exactly if each of its edges does."""
    paid = (budget.edge_column for budget in rules.budgets)
    kept = [~np.isnan(graph.columns[name]) for name in paid if name is not None]
    if rules.classes is not None:
        kept.append(rules.classes[graph.sources] == rules.classes[graph.targets])
    return graph.with_edges(np.logical_and.reduce(kept)) if kept else graph


def check_scores_fit(problem: Problem) -> None:
    rules = problem.rules or Rules()
    if (rules.scores is not None or rules.scores_by_position) and problem.aggregate != "sum":
        raise InputError(f"Item scores need the aggregate sum, not {problem.aggregate}.")


@inlined
def place_of(labels: Ints, label: int) -> int:
    """Where `label` is among the ascending `labels`, if it is there."""
    low, high = 0, len(labels) - 1
    while low < high:
        middle = (low + high) // 2
        if labels[middle] < label:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def drop_close_steps(arcs: Adjacency, constraints: Constraints, start: int) -> int:
    """Close up the arcs that spacing allows. Returns how many they are."""
    count, begin = 0, 0
    for tail in range(len(arcs.first) - 1):
        for arc in range(begin, arcs.first[tail + 1]):
            head = arcs.head[arc]
            if may_be_adjacent(constraints, tail, head, start):
                arcs.head[count], arcs.gain[count] = head, arcs.gain[arc]
                arcs.edge[count] = arcs.edge[arc]
                count += 1
        begin, arcs.first[tail + 1] = arcs.first[tail + 1], count
    return count


@kernel
def count_hops(instance: Instance, queue: Ints) -> None:
    constraints = instance.constraints
    for index in range(len(constraints.required)):
        for node in range(len(instance.label)):
            constraints.hops[index, node] = instance.length + 1
        breadth_first(instance.into, constraints.required[index], constraints.hops[index], queue)
