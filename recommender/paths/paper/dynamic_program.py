"""The paper's adaptation of Held and Karp's dynamic program, for the top k.

The best ways to complete a path depend on its tip and on the set of nodes to avoid, but not on
their order. So they are worked out once for each (tip, set), and only k of them are kept.
"""

from collections.abc import Generator
from heapq import nlargest
from operator import itemgetter

from recommender.paths.access import EdgeAccess, Neighbour
from recommender.paths.paper.context import Context
from recommender.paths.paper.growth import Side
from recommender.paths.paper.path import Path, footprint
from recommender.paths.paper.scoring import NOTHING, Score
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult

# Ways to complete a path, best first: the score of the added edges, and those edges.
_Completions = list[tuple[Score, tuple[Neighbour, ...]]]


def dynamic_program(access: EdgeAccess, problem: Problem, limits: Limits) -> SearchResult:
    context = Context(access, problem, limits)
    growth, table = context.growth, _Table(context)
    for root in growth.first_nodes():
        for score, steps in table.completions(root):
            if score > context.top.score_to_beat:
                nodes, weights = zip(*steps, strict=True)
                path = Path(score, root.nodes + nodes, weights)
                context.top.offer(
                    growth.canonical(path) if growth.forward is Side.RIGHT else path.reversed()
                )
        if context.seconds_left() <= 0:
            return context.result("dp")
    return context.result("dp", unseen=NOTHING)


class _Table:
    """Once it holds `max_buffered` completions, further states are worked out but not stored."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._known: dict[tuple[int, ...], _Completions] = {}
        self._held = 0

    def completions(self, root: Path) -> _Completions:
        """Drive the recurrence on a stack of generators, which no length can overflow."""
        stack = [self._recurrence(root)]
        answer: _Completions | None = None
        while True:
            try:
                longer = next(stack[-1]) if answer is None else stack[-1].send(answer)
            except StopIteration as returned:
                stack.pop()
                answer = completions = returned.value
                if not stack:
                    return list(completions)
            else:
                stack.append(self._recurrence(longer))
                answer = None

    def _recurrence(self, path: Path) -> Generator[Path, _Completions, _Completions]:
        """Yields a path to ask for its completions. Out of time, it returns what it has."""
        context, growth, scoring = self._context, self._context.growth, self._context.scoring
        if path.length == context.problem.length:
            return [(scoring.of_no_edges, ())]
        state = (path.nodes[0 if growth.forward is Side.LEFT else -1], *sorted(path.nodes))
        if state in self._known:
            return self._known[state]
        best: _Completions = []
        for step in growth.steps(path, growth.forward):
            rests = yield growth.extended(path, growth.forward, step)
            edge = scoring.of_edge(step.weight)
            best += [(scoring.join(edge, score), (step, *steps)) for score, steps in rests]
            if len(best) > 2 * context.problem.top_k:
                best = nlargest(context.problem.top_k, best, key=itemgetter(0))
            if context.seconds_left() <= 0:
                break
        best = nlargest(context.problem.top_k, best, key=itemgetter(0))
        if self._held < context.limits.max_buffered:
            self._known[state] = best
            self._held += max(1, len(best)) * footprint(context.problem.length)
        return best
