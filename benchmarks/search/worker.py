"""Runs one trial in a process of its own: a request on standard input, an outcome on output.

OR-Tools and highspy each bring a copy of HiGHS and cannot share a process. A fresh process also
gives a true peak of memory.
"""

import json
import math
import re
import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.search.trial import Outcome, Trial
from recommender.paths.access import EdgeAccess
from recommender.paths.graph import Graph
from recommender.paths.memory_access import MemoryAccess
from recommender.paths.paper.heavy_path import heavy_path
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import RankedPath, SearchResult
from recommender.paths.search import PAPER_ALGORITHMS, search

_THROUGH_ACCESS: dict[str, Callable[[EdgeAccess, Problem, Limits], SearchResult]] = {
    **{str(name): algorithm for name, algorithm in PAPER_ALGORITHMS.items()},
    "heavypath-eager": partial(heavy_path, lazy=False),
    "heavypath-plain": partial(heavy_path, lazy=False, strategy=False),
}
_REPEAT_BELOW_SECONDS = 0.3
_WARM_UP_SECONDS = 0.5


def main() -> None:
    request = json.load(sys.stdin)
    trial, problem = Trial(**request["trial"]), Problem(**request["problem"])
    with np.load(request["graph_file"]) as arrays:
        graph = Graph(len(arrays["keys"]), arrays["sources"], arrays["targets"], arrays["weights"])
    solve = _solver(trial, graph, problem, request["known_weight"])
    result = solve()
    if result.stats.search_seconds < _REPEAT_BELOW_SECONDS:
        result = min(result, solve(), solve(), key=lambda run: run.stats.search_seconds)
    print(json.dumps(asdict(_outcome(trial, graph, problem, result))))


def _solver(
    trial: Trial, graph: Graph, problem: Problem, known_weight: float | None
) -> Callable[[], SearchResult]:
    limits = Limits(trial.time_limit, trial.max_buffered)
    if trial.solver == "cp-sat":
        from benchmarks.search.cp_sat import cp_sat

        return partial(cp_sat, graph, problem, limits, known_weight)
    if trial.solver == "auto":
        search(graph, problem, "auto", replace(limits, time_limit=_WARM_UP_SECONDS))
        return partial(search, graph, problem, "auto", limits)
    access = MemoryAccess(graph, problem.objective)
    return partial(_THROUGH_ACCESS[trial.solver], access, problem, limits)


def _outcome(trial: Trial, graph: Graph, problem: Problem, result: SearchResult) -> Outcome:
    paths, stats = result.paths, result.stats
    exact_ranks = sum(path.is_exact for path in paths)
    distinct = len({min(path.nodes, path.nodes[::-1]) for path in paths}) == len(paths)
    return Outcome(
        seconds=stats.search_seconds,
        weights=[path.weight for path in paths],
        bounds=[path.bound for path in paths],
        exact_ranks=exact_ranks,
        is_proven=exact_ranks == trial.top_k,
        handed_over=any(path.algorithm == "heuristic" for path in paths),
        peak_bytes=_peak_bytes(),
        paths_are_valid=distinct and all(_is_valid(graph, problem, path) for path in paths),
        edge_reads=stats.edge_reads,
        paths_built=stats.paths_built,
        thresholds=stats.thresholds,
    )


def _is_valid(graph: Graph, problem: Problem, path: RankedPath) -> bool:
    """Weigh the path again, from the graph's own edges."""
    position = np.full(graph.node_count, -2)
    position[list(path.nodes)] = range(len(path.nodes))
    steps = graph.weights[abs(position[graph.sources] - position[graph.targets]) == 1]
    return (
        len(steps) == len(path.nodes) - 1 == problem.length
        and problem.start in (None, path.nodes[0])
        and problem.end in (None, path.nodes[-1])
        and math.isclose(steps.sum(), path.weight)
    )


def _peak_bytes() -> int:
    """Zero outside Linux. `getrusage` will not do: a process inherits its parent's peak."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return int(peak[1]) * 1024 if peak else 0


if __name__ == "__main__":
    main()
