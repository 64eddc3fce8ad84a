"""Rank Join as a self-join of the sorted edge list. It uses no random access."""

from collections import defaultdict
from collections.abc import Iterator

from recommender.paths.access import EdgeAccess, Neighbour
from recommender.paths.paper.context import Context
from recommender.paths.paper.growth import Side
from recommender.paths.paper.path import Path
from recommender.paths.paper.scoring import NOTHING
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult


def rank_join(access: EdgeAccess, problem: Problem, limits: Limits) -> SearchResult:
    """Join each edge with those read before it, until k paths reach w_d + (length - 1) w_max."""
    context = Context(access, problem, limits)
    seen = _SeenEdges(context, directed=access.directed)
    other_edges = context.best_edges(1) * (problem.length - 1)
    best_rest = [context.scoring.chain(*other_edges)] if other_edges else []
    for edge in context.growth.sorted_edges():
        threshold = context.scoring.chain(edge.score, *best_rest)
        context.trace(threshold)
        for path in seen.join(edge):
            if context.top.score_to_beat >= threshold or context.seconds_left() <= 0:
                return context.result("rank-join", unseen=threshold)
            if path.length == problem.length:
                _offer(context, path, directed=access.directed)
        seen.add(edge)
    return context.result("rank-join", unseen=NOTHING)


def _offer(context: Context, path: Path, *, directed: bool) -> None:
    """Fixed ends are a selection on the join's output."""
    start, end = context.problem.start, context.problem.end
    if not directed and (path.nodes[-1] == start or path.nodes[0] == end):
        path = path.reversed()
    if start in (None, path.nodes[0]) and end in (None, path.nodes[-1]):
        context.top.offer(context.growth.canonical(path))


class _SeenEdges:
    """The hash table of the edges read so far."""

    def __init__(self, context: Context, *, directed: bool) -> None:
        self._context = context
        leaving: defaultdict[int, list[Neighbour]] = defaultdict(list)
        self._at = {Side.RIGHT: leaving, Side.LEFT: defaultdict(list) if directed else leaving}

    def add(self, edge: Path) -> None:
        (source, target), (weight,) = edge.nodes, edge.weights
        self._at[Side.RIGHT][source].append(Neighbour(target, weight))
        self._at[Side.LEFT][target].append(Neighbour(source, weight))

    def join(self, edge: Path) -> Iterator[Path]:
        """Every path through `edge`, up to the full length, once.

        A path takes all its edges on the left before any on the right, so it has one derivation.
        """
        stack = [iter([(edge, Side.LEFT)])]
        while stack:
            if (joined := next(stack[-1], None)) is None:
                stack.pop()
                continue
            path, side = joined
            yield path
            if path.length < self._context.problem.length:
                stack.append(self._longer(path, Side.RIGHT))
                if side is Side.LEFT:
                    stack.append(self._longer(path, Side.LEFT))

    def _longer(self, path: Path, side: Side) -> Iterator[tuple[Path, Side]]:
        for step in self._at[side].get(path.nodes[0 if side is Side.LEFT else -1], ()):
            self._context.stats.edge_reads += 1
            if step.node not in path.nodes:
                yield self._context.growth.extended(path, side, step), side
