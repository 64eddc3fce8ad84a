"""The one way in to every algorithm."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import get_args

from recommender.errors import InputError, did_you_mean
from recommender.paths.access import EdgeAccess
from recommender.paths.graph import Graph
from recommender.paths.memory_access import MemoryAccess
from recommender.paths.options import Algorithm
from recommender.paths.paper.depth_first import depth_first
from recommender.paths.paper.dynamic_program import dynamic_program
from recommender.paths.paper.greedy import greedy
from recommender.paths.paper.heavy_path import heavy_path, heavy_path_heuristic
from recommender.paths.paper.rank_join import rank_join
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import RankedPath, SearchResult, SearchStats
from recommender.wording import counted

# These read only the edges they need, so they can run on a graph that stays in the database.
ACCESS_ALGORITHMS: tuple[Algorithm, ...] = ("heavypath", "heuristic", "rank-join")

PAPER_ALGORITHMS: dict[Algorithm, Callable[[EdgeAccess, Problem, Limits], SearchResult]] = {
    "heavypath": heavy_path,
    "heuristic": heavy_path_heuristic,
    "rank-join": rank_join,
    "dp": dynamic_program,
    "dfs": depth_first,
    "greedy": greedy,
}


def check_supported(algorithm: Algorithm, problem: Problem) -> None:
    """Refuse, by name, what `algorithm` cannot serve. Needs no graph."""
    known = get_args(Algorithm)
    if algorithm not in known:
        raise InputError(f"There is no algorithm {algorithm!r}.{did_you_mean(algorithm, known)}")
    if problem.rules is not None and algorithm != "auto":
        raise InputError(
            f"The algorithm {algorithm!r} cannot enforce rules or item scores. Use 'auto'."
        )
    if problem.min_length is not None and algorithm != "auto":
        raise InputError(f"The algorithm {algorithm!r} searches one length only. Use 'auto'.")
    if problem.start is not None and problem.start == problem.end:
        raise InputError("start and end must differ, because a path visits no item twice.")


def search(graph: Graph, problem: Problem, algorithm: Algorithm, limits: Limits) -> SearchResult:
    """Search a graph in memory. Indexing it counts as search time."""
    check_supported(algorithm, problem)
    if problem.lengths[0] >= min(graph.node_count, graph.edge_count + 1):
        return SearchResult(paths=(), exhausted=True, stats=SearchStats())
    if algorithm == "auto":
        # Imported here, because Numba and HiGHS are slow to load.
        from recommender.paths.auto.search import search as search_auto

        return _presented(search_auto(graph, problem, limits), problem, directed=graph.directed)

    started = perf_counter()
    access = MemoryAccess(graph, problem.objective)
    indexing = perf_counter() - started
    limits = replace(limits, time_limit=max(limits.time_limit - indexing, limits.time_limit / 10))
    result = PAPER_ALGORITHMS[algorithm](access, problem, limits)
    result.stats.search_seconds += indexing
    return _presented(result, problem, directed=graph.directed)


def search_through(
    access: EdgeAccess, problem: Problem, algorithm: Algorithm, limits: Limits
) -> SearchResult:
    """Search by sorted and random access, which must be best first for the problem's objective."""
    check_supported(algorithm, problem)
    if algorithm not in ACCESS_ALGORITHMS:
        raise InputError(
            f"The algorithm {algorithm!r} needs the graph in memory. "
            f"These can read it from the database: {', '.join(ACCESS_ALGORITHMS)}."
        )
    result = PAPER_ALGORITHMS[algorithm](access, problem, limits)
    return _presented(result, problem, directed=access.directed)


def shortfall(
    result: SearchResult, problem: Problem, algorithm: Algorithm = "auto", *, by_size: bool = False
) -> str | None:
    """Why there are fewer paths than were asked for, or None if there are enough.

    `by_size` speaks of lists and their items, for someone who asked in those terms.
    """
    found = len(result.paths)
    if found >= problem.top_k:
        return None
    noun = "list" if by_size else "path"
    paths = f"Only {counted(found, noun)}" if found else f"No {noun}"
    ends = [name for name in ("start", "end") if getattr(problem, name) is not None]
    limits = dict.fromkeys(str(problem.lengths[end] + by_size) for end in (0, -1))
    subject = f"{paths} of {'size' if by_size else 'length'} {' to '.join(limits)}"
    if ends:
        subject += f" with the given {' and '.join(ends)}"
    if result.exhausted and found and problem.rules and problem.rules.max_shared is not None:
        # Other first ranks might have left room for more, so that is not ruled out.
        return f"{subject}: any other would overlap too much with a better one."
    if result.exhausted:
        return f"{subject} {'exist' if found > 1 else 'exists'}."
    was_found = f"{subject} {'were' if found > 1 else 'was'} found"
    may_exist = "more may exist" if found else "one may still exist"
    if algorithm == "greedy":
        return f"{was_found} by greedy, which never backtracks; {may_exist}. Try another algorithm."
    return f"{was_found} in time; {may_exist}. Try a longer time limit."


def _presented(result: SearchResult, problem: Problem, *, directed: bool) -> SearchResult:
    if any(math.isinf(path.weight) for path in result.paths):
        raise InputError(
            f"The {problem.aggregate} of {problem.length} weights is too large for a "
            "floating-point number. Scale the weights down."
        )
    has_direction = directed or (problem.rules and problem.rules.scores_by_position)
    if has_direction or problem.start is not None or problem.end is not None:
        return result
    return replace(result, paths=tuple(_oriented(path, problem) for path in result.paths))


def _oriented(path: RankedPath, problem: Problem) -> RankedPath:
    """Of a path and its reverse, the one that opens with the better edge, then the lower node."""
    sign = -1 if problem.objective == "heaviest" else 1
    forwards, backwards = ((sign * path.step_weights[end], path.nodes[end]) for end in (0, -1))
    if forwards < backwards:
        return path
    return replace(path, nodes=path.nodes[::-1], step_weights=path.step_weights[::-1])
