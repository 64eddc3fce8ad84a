"""The exhaustive baseline: a depth-first search from every node."""

from collections.abc import Iterator

from recommender.paths.access import EdgeAccess
from recommender.paths.paper.context import Context
from recommender.paths.paper.path import Path
from recommender.paths.paper.scoring import NOTHING
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult


def depth_first(access: EdgeAccess, problem: Problem, limits: Limits) -> SearchResult:
    context = Context(access, problem, limits)
    growth = context.growth

    def children(path: Path) -> Iterator[Path]:
        for step in growth.steps(path, growth.forward):
            yield growth.extended(path, growth.forward, step)

    stack = [growth.first_nodes()]
    while stack:
        if context.seconds_left() <= 0:
            return context.result("dfs")
        path = next(stack[-1], None)
        if path is None:
            stack.pop()
        elif path.length == problem.length:
            context.top.offer(growth.canonical(path))
        else:
            stack.append(children(path))
    return context.result("dfs", unseen=NOTHING)
