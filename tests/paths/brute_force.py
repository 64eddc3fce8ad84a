"""An oracle that shares no code with the searches, and a check of every promise they make."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np

from recommender.paths.graph import Graph

AGGREGATES = {"sum": sum, "product": math.prod, "min": min}


def make_graph(triples, *, directed=False, node_count=None):
    """A Graph from (source, target, weight) triples that are already simple."""
    triples = [(s, t, w) if directed or s < t else (t, s, w) for s, t, w in triples]
    if node_count is None:
        node_count = 1 + max((max(s, t) for s, t, _ in triples), default=-1)
    return Graph(
        node_count,
        np.array([s for s, _, _ in triples], np.int32),
        np.array([t for _, t, _ in triples], np.int32),
        np.array([w for _, _, w in triples], np.float64),
        directed,
    )


def arc_weights(graph):
    """{(from, to): weight} for every step that a path may take."""
    pairs = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
    arcs = dict(zip(pairs, graph.weights.tolist(), strict=True))
    return arcs if graph.directed else arcs | {(t, s): w for (s, t), w in arcs.items()}


def exact_weight(step_weights, aggregate):
    return AGGREGATES[aggregate](map(Fraction, step_weights))


def identity(graph, nodes):
    return tuple(nodes) if graph.directed else min(tuple(nodes), tuple(nodes[::-1]))


def all_paths(graph, problem):
    """Every answer to the problem once, as (exact weight, nodes), best first."""
    arcs, everywhere = arc_weights(graph), range(graph.node_count)
    paths = [(node,) for node in everywhere if problem.start in (None, node)]
    for _ in range(problem.length):
        paths = [(*p, n) for p in paths for n in everywhere if (p[-1], n) in arcs and n not in p]
    distinct = {identity(graph, path): path for path in paths if problem.end in (None, path[-1])}
    weighed = [
        (exact_weight([arcs[step] for step in pairwise(path)], problem.aggregate), path)
        for path in distinct.values()
    ]
    return sorted(weighed, reverse=problem.objective == "heaviest")


def check_result(graph, problem, result, *, complete=False, tolerance=0.0):
    """Assert all that a SearchResult promises; with `complete`, that it is the proven top k.

    `tolerance` is the relative error allowed to a search that computes in floating point.
    """
    best = [weight for weight, _ in all_paths(graph, problem)]
    sign = 1 if problem.objective == "heaviest" else -1
    found = [check_path(graph, problem, path, tolerance) for path in result.paths]

    def at_least_as_good(first, second):
        slack = Fraction(tolerance) * Fraction(second)
        return first == math.inf * sign or sign * (Fraction(first) - Fraction(second)) >= -slack

    assert len(found) <= problem.top_k
    assert len({identity(graph, path.nodes) for path in result.paths}) == len(found), "a repeat"
    assert all(at_least_as_good(*pair) for pair in pairwise(found)), "not best first"
    for path, weight, optimum in zip(result.paths, found, best, strict=False):
        assert at_least_as_good(path.bound, float(optimum)), "the bound is beaten"
        assert sign * path.bound >= sign * path.score
        low, high = sorted((weight, optimum))
        assert 0 <= path.ratio <= 1
        assert path.ratio * high <= low * (1 + tolerance + 1e-15), "the ratio flatters"
        if path.is_exact:
            assert at_least_as_good(weight, optimum), "called exact, but is not"
            assert (path.bound, path.ratio) == (path.score, 1)
    if result.exhausted and len(found) < problem.top_k:
        assert len(found) == len(best), "called exhausted, but more paths exist"
    if complete:
        assert len(found) == min(problem.top_k, len(best))
        assert all(path.is_exact for path in result.paths)
        assert result.exhausted or len(found) == problem.top_k


def check_path(graph, problem, path, tolerance=0.0):
    """Assert that a RankedPath is an answer and is weighed rightly. Returns its exact weight."""
    arcs = arc_weights(graph)
    assert len(set(path.nodes)) == len(path.nodes) == problem.length + 1
    assert problem.start in (None, path.nodes[0])
    assert problem.end in (None, path.nodes[-1])
    assert path.step_weights == tuple(arcs[step] for step in pairwise(path.nodes))
    weight = exact_weight(path.step_weights, problem.aggregate)
    assert math.isclose(path.weight, weight, rel_tol=tolerance)
    assert path.score == path.weight
    return weight
