"""A first look at the best edges alone, which often shows that the rest need not be indexed."""

from dataclasses import replace

import numpy as np

from recommender.jit.kernels import Flags, Floats
from recommender.paths.auto.gains import IMPOSSIBLE, MAX, MIN, Scale
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.pool import ROUNDING, Pool
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.ranks import search_count
from recommender.paths.auto.rounds import search_briefly
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem

SKIMMED_EDGES = (2_000, 32_000)  # The second is for sparse graphs, whose best edges lie far apart.
SKIM_TICKS = 3_000_000


def skim(graph: Graph, problem: Problem, scale: Scale) -> tuple[Graph, Pool | None]:
    """Some good paths, and a graph that holds them and every better one."""
    has_ends = problem.start is not None or problem.end is not None
    if has_ends or search_count(problem) > 1 or scale.fold == MAX:
        return graph, None
    gains = scale.gains(graph.weights)
    for count in SKIMMED_EDGES:
        if not problem.length < count < graph.edge_count // 8:
            continue
        cream = _largest(gains, count)
        skimmed = _only(graph, gains >= cream[0])
        instance = None if skimmed is graph else Instance.of(skimmed, problem, scale)
        if instance is None:
            continue
        pool = search_briefly(Progress.at_outset(instance, problem.top_k), SKIM_TICKS).pool
        worst = float(pool.value.min())
        if worst > IMPOSSIBLE:
            least_gain = worst if scale.fold == MIN else _least_gain(worst, cream, problem)
            return _only(graph, gains >= least_gain), pool
    return graph, None


def _largest(gains: Floats, count: int) -> Floats:
    """The `count` largest gains, ascending. A sample spares most of them the partition."""
    likely = gains[gains >= np.partition(gains[::32], -count // 8)[-count // 8]]
    return np.sort(np.partition(likely if len(likely) >= count else gains, -count)[-count:])


def _least_gain(value: float, cream: Floats, problem: Problem) -> float:
    """With a poorer edge, even the best other edges and scores do not add up to `value`."""
    rest = cream[len(cream) - problem.length + 1 :]
    if problem.rules is not None and problem.rules.scores is not None:
        rest = np.concatenate([rest, np.sort(problem.rules.scores)[-problem.length - 1 :]])
    magnitude = abs(value) + np.abs(rest).sum()
    return float(value - rest.sum() - 2 * (problem.length + 1) * ROUNDING * magnitude)


def _only(graph: Graph, kept: Flags) -> Graph:
    """The graph of the kept edges; or all of it, if a copy would save little."""
    if 2 * np.count_nonzero(kept) > len(kept):
        return graph
    edges = np.flatnonzero(kept)
    sources, targets = graph.sources[edges], graph.targets[edges]
    return replace(graph, sources=sources, targets=targets, weights=graph.weights[edges])
