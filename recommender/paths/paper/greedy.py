"""The paper's baseline for quality: keep adding the best edge at either end."""

from recommender.paths.access import EdgeAccess
from recommender.paths.paper.path import Path
from recommender.paths.paper.run import Run
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult


def greedy(access: EdgeAccess, problem: Problem, limits: Limits) -> SearchResult:
    """Grow one edge after another, best first, until k of them have made distinct paths."""
    run = Run(access, problem, limits)
    for edge in run.growth.first_edges():
        if path := grow_greedily(run, edge):
            run.top.offer(path)
        if run.top.is_full or run.seconds_left() <= 0:
            break
    return run.result("greedy")


def grow_greedily(run: Run, path: Path) -> Path | None:
    """The path at its full length, or None if it stalls or time runs out."""
    growth = run.growth
    while path.length < run.problem.length:
        choices = [
            (side, step) for side in growth.sides if (step := next(growth.steps(path, side), None))
        ]
        if not choices or run.seconds_left() <= 0:
            return None
        side, step = max(choices, key=lambda choice: run.scoring.sign * choice[1].weight)
        path = growth.extended(path, side, step)
    return growth.canonical(path)
