"""Paths as the caller wants them: weighed afresh from the graph, in its own units."""

import math

from recommender.paths.auto.adjacency import arcs_along
from recommender.paths.auto.gains import SUM, Scale
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.pool import ROUNDING
from recommender.paths.auto.ranks import Found, Ranking, search_count
from recommender.paths.options import Aggregate
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult, SearchStats


def report(
    ranking: Ranking, instance: Instance | None, problem: Problem, scale: Scale
) -> SearchResult:
    paths = []
    if instance is not None:
        paths = [_ranked_path(path, instance, scale, problem.aggregate) for path in ranking.found]
    if search_count(problem) == 1:
        # The search's own sums can order near ties wrongly, by a rounding error.
        paths.sort(key=lambda path: (-scale.sign * path.score, path.nodes))
    stats = SearchStats(paths_built=ranking.paths_built)
    return SearchResult(tuple(paths), ranking.exhausted, stats)


def _ranked_path(
    found: Found, instance: Instance, scale: Scale, aggregate: Aggregate
) -> RankedPath:
    nodes = instance.locate(found.labels)
    steps = instance.quotas.weight[instance.out.edge[arcs_along(instance.out, nodes)]].tolist()
    score = weight = aggregated(steps, aggregate)
    if aggregate == "sum":
        score = aggregated(steps + (scale.sign * instance.score[nodes]).tolist(), aggregate)
    rounding = abs(found.value) * len(nodes) * ROUNDING
    bound = score
    if found.bound > found.value + rounding:
        bound = scale.in_user_units(found.bound + rounding * (scale.fold == SUM))
        bound = max(bound, score) if scale.sign > 0 else min(bound, score)
    return RankedPath(
        tuple(found.labels.tolist()), tuple(steps), weight, score, bound, bound == score, "auto"
    )


def aggregated(steps: list[float], aggregate: Aggregate) -> float:
    """Rounded once, so that paths with the same weights in any order weigh the same."""
    try:
        if aggregate == "product":
            numerators, denominators = zip(*map(float.as_integer_ratio, steps), strict=True)
            return float(math.prod(numerators) / math.prod(denominators))
        return math.fsum(steps) if aggregate == "sum" else min(steps)
    except OverflowError:
        return math.inf
