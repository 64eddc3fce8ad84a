"""The paths that searches found, and their report: weighed afresh, each with its rank's bound.

The large search is a batch of one query.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, FloatGrid, Floats, IntGrid, Ints, Longs, kernel
from recommender.paths.auto.model.adjacency import find_arc
from recommender.paths.auto.model.instance import Instance, place_of
from recommender.paths.auto.model.objective import IMPOSSIBLE, ROUNDING, SUM, Scale
from recommender.paths.auto.model.step import node_gain
from recommender.paths.auto.ranking import Ranking, search_count
from recommender.paths.options import Aggregate
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult, SearchStats, proven_ratios


class Answers(NamedTuple):
    """Query `q` has `found[q]` paths, in the rows from `q * top_k`. `is_closed`: no path leaves
    the region that was searched. `exhausted`: no more paths exist. If paths are missing, none at
    all is worth more than the query's `ceiling`.

    `scores` are those of a path's nodes. At a path's rank, nothing is worth more than the larger
    of its `value` and its `bound`, which are in the units of gains. A row that is wider than its
    path's `length` ends in the node -1, and in zeros.
    """

    found: Longs
    is_closed: Flags
    exhausted: Flags
    ceiling: Floats
    length: Longs
    nodes: IntGrid
    step_weights: FloatGrid
    scores: FloatGrid
    value: Floats
    bound: Floats

    @classmethod
    def blank(cls, queries: int, problem: Problem) -> "Answers":
        rows, size = queries * problem.top_k, problem.length + 1
        return cls(
            found=np.zeros(queries, np.int64),
            is_closed=np.zeros(queries, np.bool_),
            exhausted=np.zeros(queries, np.bool_),
            ceiling=np.empty(queries),
            length=np.empty(rows, np.int64),
            nodes=np.empty((rows, size), np.int32),
            step_weights=np.empty((rows, size - 1)),
            scores=np.empty((rows, size)),
            value=np.empty(rows),
            bound=np.full(rows, IMPOSSIBLE),
        )

    def record(self, query: int, ranking: Ranking, outside: float = IMPOSSIBLE) -> None:
        """`outside` bounds the paths that leave the instance that was searched."""
        self.found[query], self.is_closed[query] = len(ranking.found), outside == IMPOSSIBLE
        self.exhausted[query] = ranking.exhausted and outside == IMPOSSIBLE
        self.ceiling[query] = max(ranking.ceiling, outside)
        for row, path in enumerate(ranking.found, query * len(self.value) // len(self.found)):
            record_path(path.instance, path.labels, path.value, max(path.bound, outside), self, row)

    def merge(self, wider: "Answers", queries: Longs) -> None:
        """Take the answers of a wider search. Where it found fewer paths, take only its bound."""
        is_better = wider.found[queries] >= self.found[queries]
        taken, kept = queries[is_better], queries[~is_better]
        by_query = len(self.found), -1
        for name in self._fields:
            ours, theirs = (getattr(answers, name).reshape(by_query) for answers in (self, wider))
            ours[taken] = theirs[taken]
        bounds = self.bound.reshape(by_query)
        bounds[kept] = np.maximum(bounds[kept], wider.ceiling[kept, None])
        self.is_closed[kept] = wider.is_closed[kept]


@kernel
def record_path(
    part: Instance, labels: Ints, value: float, bound: float, answers: Answers, row: int
) -> None:
    previous = 0
    for position, label in enumerate(labels):
        node = place_of(part.label, label)
        answers.nodes[row, position] = label
        answers.scores[row, position] = node_gain(part, position, node)
        if position > 0:
            edge = part.out.edge[find_arc(part.out, previous, node, IMPOSSIBLE)]
            answers.step_weights[row, position - 1] = part.constraints.weight[edge]
        previous = node
    for position in range(len(labels), answers.nodes.shape[1]):
        answers.nodes[row, position] = -1
        answers.scores[row, position] = answers.step_weights[row, position - 1] = 0.0
    answers.length[row], answers.value[row], answers.bound[row] = part.length, value, bound


@dataclass(frozen=True, eq=False)
class Paths:
    """A row for each path, by `query` and then best first, with the figures of a `RankedPath`.

    The grids have room for the longest path. `found` and `exhausted` have an entry for each query.
    Where `is_among_candidates`, the bound covers only the paths through the query's candidates.
    """

    query: Longs
    length: Longs
    nodes: IntGrid
    step_weights: FloatGrid
    weight: Floats
    score: Floats
    bound: Floats
    is_among_candidates: Flags
    found: Longs
    exhausted: Flags

    @property
    def rank(self) -> Longs:
        return np.arange(1, len(self.query) + 1) - self.query.searchsorted(self.query)

    @property
    def ratio(self) -> Floats:
        return proven_ratios(self.score, self.bound)

    def of(self, query: int) -> SearchResult:
        rows = slice(*self.query.searchsorted([query, query + 1]))
        paths = tuple(map(self._path, range(rows.start, rows.stop)))
        return SearchResult(paths, bool(self.exhausted[query]), SearchStats())

    def _path(self, row: int) -> RankedPath:
        nodes = tuple(self.nodes[row, : self.length[row] + 1].tolist())
        steps = tuple(self.step_weights[row, : self.length[row]].tolist())
        weight, score, bound = (float(each[row]) for each in (self.weight, self.score, self.bound))
        return RankedPath(nodes, steps, weight, score, bound, bound == score, "auto")


def report(
    answers: Answers, problem: Problem, scale: Scale, is_among_candidates: Flags, first: int = 0
) -> Paths:
    """The nodes before position `first` only lead in. Their steps count in the score alone."""
    top_k, sign = problem.top_k, scale.sign
    rows = np.flatnonzero(np.arange(top_k) < answers.found[:, None])
    nodes, steps, value = answers.nodes[rows], answers.step_weights[rows], answers.value[rows]
    length = answers.length[rows]
    if problem.aggregate == "sum":
        weight, score = np.empty((2, len(rows)))
        _add_up(steps[:, first:].copy(), weight)
        _add_up(np.hstack([steps, sign * answers.scores[rows]]), score)
    else:
        own_steps = (own[:count] for own, count in zip(steps.tolist(), length, strict=True))
        score = weight = np.array([aggregated(own, problem.aggregate) for own in own_steps])
    if problem.min_length is not None:
        score = per_step(score, length, problem.aggregate)
    rounding = np.abs(value) * nodes.shape[1] * ROUNDING
    highest = scale.in_user_units(answers.bound[rows] + rounding * (scale.fold == SUM))
    is_open = (answers.bound[rows] > value + rounding) & (sign * highest > sign * score)
    order = np.arange(len(rows))
    if top_k > 1 and search_count(problem) == 1:
        # The search's own sums can order near ties wrongly, by a rounding error.
        order = np.lexsort((*nodes.T[::-1], -sign * score, rows // top_k))
    return Paths(
        query=rows // top_k,
        length=length[order] - first,
        nodes=nodes[order, first:],
        step_weights=steps[order, first:],
        weight=weight[order],
        score=score[order],
        bound=np.where(is_open, highest, score)[order],
        is_among_candidates=is_among_candidates[rows // top_k],
        found=answers.found,
        exhausted=answers.exhausted,
    )


def result_of(ranking: Ranking, problem: Problem, scale: Scale) -> SearchResult:
    """The report of a search of the whole graph."""
    answers = Answers.blank(1, problem)
    answers.record(0, ranking)
    result = report(answers, problem, scale, np.zeros(1, np.bool_)).of(0)
    result.stats.paths_built = ranking.paths_built
    return result


def per_step(scores: Floats, lengths: Longs, aggregate: Aggregate) -> Floats:
    """What paths of different lengths compare by. The least weight is that of one step already."""
    if aggregate == "min":
        return scores
    return scores / lengths if aggregate == "sum" else scores ** (1 / lengths)


def aggregated(steps: list[float], aggregate: Aggregate) -> float:
    """Rounded once, so that paths with the same weights in any order weigh the same."""
    try:
        if aggregate == "product":
            numerators, denominators = zip(*map(float.as_integer_ratio, steps), strict=True)
            return float(math.prod(numerators) / math.prod(denominators))
        return math.fsum(steps) if aggregate == "sum" else min(steps)
    except OverflowError:
        return math.inf


@kernel
def _add_up(terms: FloatGrid, sums: Floats) -> None:
    """Each row, as if in twice the precision (Ogita, Rump and Oishi), so order hardly matters."""
    for row in range(len(sums)):
        total = error = 0.0
        for term in terms[row]:
            rounded = total + term
            part = rounded - total
            error += (total - (rounded - part)) + (term - part)
            total = rounded
        sums[row] = total + error
