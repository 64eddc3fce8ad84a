"""The rival: OR-Tools CP-SAT on a circuit model of the best path in an undirected graph."""

import math
from itertools import pairwise
from time import perf_counter
from typing import Any

import numpy as np
from ortools.sat.python import cp_model
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from recommender.paths.graph import Graph
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import RankedPath, SearchResult, SearchStats

# One worker each. Left to itself with two, CP-SAT omits max_lp, whose cuts make circuits tractable.
_SUBSOLVERS = ("max_lp", "default_lp")
_FRACTION_SCALE = 10**9
_DEPOT = -1


def cp_sat(
    graph: Graph, problem: Problem, limits: Limits, known_weight: float | None
) -> SearchResult:
    """Filtering the edges and solving are timed. Building the model, in slow Python, is not."""
    started = perf_counter()
    edges = _edges_that_matter(graph, problem, known_weight)
    filtering = perf_counter() - started
    weights = edges | {(target, source): weight for (source, target), weight in edges.items()}
    model, arcs = _circuit_model(weights, problem)
    scale = 1 if all(weight.is_integer() for weight in edges.values()) else _FRACTION_SCALE
    total = cp_model.LinearExpr.weighted_sum(
        [arcs[arc] for arc in weights], [round(weight * scale) for weight in weights.values()]
    )
    (model.maximize if problem.objective == "heaviest" else model.minimize)(total)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = solver.parameters.num_full_subsolvers = len(_SUBSOLVERS)
    solver.parameters.subsolvers.extend(_SUBSOLVERS)
    solver.parameters.max_time_in_seconds = limits.time_limit
    status = solver.solve(model)
    stats = SearchStats(search_seconds=filtering + solver.wall_time)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return SearchResult((), status == cp_model.INFEASIBLE, stats)

    successor = dict(arc for arc, chosen in arcs.items() if solver.boolean_value(chosen))
    nodes = [successor[_DEPOT]]
    while successor[nodes[-1]] != _DEPOT:
        nodes.append(successor[nodes[-1]])
    steps = tuple(weights[arc] for arc in pairwise(nodes))
    weight, is_exact = math.fsum(steps), status == cp_model.OPTIMAL
    bound = weight if is_exact else solver.best_objective_bound / scale
    path = RankedPath(tuple(nodes), steps, weight, weight, bound, is_exact, "cp-sat")
    return SearchResult((path,), False, stats)


def _edges_that_matter(
    graph: Graph, problem: Problem, known_weight: float | None
) -> dict[tuple[int, int], float]:
    """Without the edges that even the best companions cannot lift to the known weight, and
    without the components that this leaves too small for a path."""
    sign = 1 if problem.objective == "heaviest" else -1
    gains = sign * graph.weights
    floor = -math.inf if known_weight is None else sign * known_weight - 1e-6
    kept = gains + (problem.length - 1) * gains.max() >= floor
    links = np.ones(kept.sum()), (graph.sources[kept], graph.targets[kept])
    matrix = sparse.csr_array(links, shape=(graph.node_count, graph.node_count))
    _, component = connected_components(matrix, directed=False)
    kept &= np.bincount(component)[component[graph.sources]] > problem.length
    pairs = zip(graph.sources[kept].tolist(), graph.targets[kept].tolist(), strict=True)
    return dict(zip(pairs, graph.weights[kept].tolist(), strict=True))


def _circuit_model(
    weights: dict[tuple[int, int], float], problem: Problem
) -> tuple[Any, dict[tuple[int, int], Any]]:
    """A depot closes the path into a circuit, and a node that is left out loops to itself."""
    nodes = sorted({source for source, _ in weights})
    firsts = [(_DEPOT, node) for node in nodes if problem.start in (None, node)]
    lasts = [(node, _DEPOT) for node in nodes if problem.end in (None, node)]
    loops = [(node, node) for node in nodes]
    model = cp_model.CpModel()
    arcs = {arc: model.new_bool_var("") for arc in (*weights, *firsts, *lasts, *loops)}
    number = {node: index for index, node in enumerate([_DEPOT, *nodes])}
    model.add_circuit([(number[s], number[t], chosen) for (s, t), chosen in arcs.items()])
    left_out = cp_model.LinearExpr.sum([arcs[loop] for loop in loops])
    model.add(left_out == len(nodes) - problem.length - 1)
    return model, arcs
