"""The paper's baseline for quality: keep adding the best edge at either end."""

from recommender.paths.access import EdgeAccess
from recommender.paths.paper.context import Context
from recommender.paths.paper.path import Path
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult


def greedy(access: EdgeAccess, problem: Problem, limits: Limits) -> SearchResult:
    """Grow one edge after another, best first, until k of them have made distinct paths."""
    context = Context(access, problem, limits)
    for edge in context.growth.first_edges():
        if path := grow_greedily(context, edge):
            context.top.offer(path)
        if context.top.is_full or context.seconds_left() <= 0:
            break
    return context.result("greedy")


def grow_greedily(context: Context, path: Path) -> Path | None:
    """The path at its full length, or None if it stalls or time runs out."""
    growth = context.growth
    while path.length < context.problem.length:
        choices = [
            (side, step) for side in growth.sides if (step := next(growth.steps(path, side), None))
        ]
        if not choices or context.seconds_left() <= 0:
            return None
        side, step = max(choices, key=lambda choice: context.scoring.sign * choice[1].weight)
        path = growth.extended(path, side, step)
    return growth.canonical(path)
