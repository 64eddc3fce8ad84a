"""The search without a database: `find_paths` for Python objects, `find_in` for an `ItemGraph`."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, get_args

from recommender.errors import InputError, did_you_mean
from recommender.paths.found import FoundPath, FoundPaths
from recommender.paths.graph import Graph
from recommender.paths.item_graph import ItemGraph
from recommender.paths.options import (
    DEFAULT_MAX_BUFFERED,
    DEFAULT_TIME_LIMIT,
    MAX_LENGTH,
    MAX_TOP_K,
    Aggregate,
    Algorithm,
    Objective,
)
from recommender.paths.problem import Limits, Problem
from recommender.paths.python_graphs import labelled_graph
from recommender.paths.search import search, shortfall


def find_paths(
    edges: Any,
    length: int,
    top_k: int = 1,
    *,
    algorithm: Algorithm = "auto",
    objective: Objective = "heaviest",
    aggregate: Aggregate = "sum",
    directed: bool | None = None,
    start: Hashable | None = None,
    end: Hashable | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_buffered: int = DEFAULT_MAX_BUFFERED,
    gap: float = 0.0,
) -> FoundPaths:
    """Find the `top_k` best simple paths of `length` edges.

    `edges` is a DataFrame, an iterable of (source, target, weight), a SciPy sparse matrix or a
    NetworkX graph. It is undirected unless `directed` or the NetworkX graph says otherwise.
    `auto` stops once every ratio has reached 1 - `gap`.
    Raises `InputError`, a `ValueError`, for a bad argument or edge.

    >>> find_paths([("a", "b", 2), ("b", "c", 1), ("a", "c", 0.5)], length=2)[0].items
    ('a', 'b', 'c')
    """
    problem = _checked_problem(length, top_k, algorithm, objective, aggregate)
    limits = _checked_limits(time_limit, max_buffered, gap)
    if directed not in (None, True, False):
        raise InputError(f"directed must be True, False or None, not {directed!r}.")
    graph, labels = labelled_graph(edges, directed=directed, objective=objective)
    return _find(graph, labels, _with_ends(problem, labels, start, end), algorithm, limits)


def find_in(
    keyed: ItemGraph,
    length: int,
    top_k: int = 1,
    *,
    algorithm: Algorithm = "auto",
    objective: Objective = "heaviest",
    aggregate: Aggregate = "sum",
    start: str | None = None,
    end: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_buffered: int = DEFAULT_MAX_BUFFERED,
    gap: float = 0.0,
) -> FoundPaths:
    """As `find_paths`, on a graph that was built for the same `objective`."""
    problem = _checked_problem(length, top_k, algorithm, objective, aggregate)
    limits = _checked_limits(time_limit, max_buffered, gap)
    keys = keyed.keys.to_pylist()
    return _find(keyed.graph, keys, _with_ends(problem, keys, start, end), algorithm, limits)


def _find(
    graph: Graph, labels: Sequence[Hashable], problem: Problem, algorithm: Algorithm, limits: Limits
) -> FoundPaths:
    result = search(graph, problem, algorithm, limits)
    paths = tuple(
        FoundPath(
            rank=rank,
            items=tuple(labels[node] for node in path.nodes),
            length=problem.length,
            weight=path.weight,
            score=path.score,
            bound=path.bound,
            ratio=path.ratio,
            is_exact=path.is_exact,
            algorithm=path.algorithm,
            step_weights=path.step_weights,
        )
        for rank, path in enumerate(result.paths, start=1)
    )
    return FoundPaths(paths, result.stats, shortfall(result, problem, algorithm))


def _with_ends(problem: Problem, labels: Sequence[Hashable], start: Any, end: Any) -> Problem:
    def node(name: str, label: Any) -> int | None:
        if label is None:
            return None
        if label in labels:
            return labels.index(label)
        alike = [other for other in labels if str(other) == str(label)]
        hint = f" Did you mean {alike[0]!r}?" if alike else ""
        raise InputError(f"{name}: No edge has the item {label!r}.{hint}")

    return replace(problem, start=node("start", start), end=node("end", end))


def _checked_problem(
    length: int, top_k: int, algorithm: Algorithm, objective: Objective, aggregate: Aggregate
) -> Problem:
    _check_choice("algorithm", algorithm, get_args(Algorithm))
    _check_choice("objective", objective, get_args(Objective))
    _check_choice("aggregate", aggregate, get_args(Aggregate))
    return Problem(
        length=_count("length", length, MAX_LENGTH),
        top_k=_count("top_k", top_k, MAX_TOP_K),
        objective=objective,
        aggregate=aggregate,
    )


def _checked_limits(time_limit: object, max_buffered: int, gap: object) -> Limits:
    seconds = float(time_limit) if isinstance(time_limit, Real) else math.nan
    if isinstance(time_limit, bool) or not 0 < seconds < math.inf:
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit!r}.")
    if not isinstance(gap, Real) or not 0 <= float(gap) < 1:
        raise InputError(f"gap must be a number from 0 to below 1, such as 0.02, not {gap!r}.")
    return Limits(seconds, _count("max_buffered", max_buffered), float(gap))


def _count(name: str, value: object, most: int | None = None) -> int:
    count = int(value) if isinstance(value, Integral) and not isinstance(value, bool) else 0
    if not 1 <= count <= (most or count):
        span = f"from 1 to {most:,}" if most else "of 1 or more"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
    return count


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(
            f"{name} must be one of {', '.join(choices)}, not {value!r}."
            + did_you_mean(str(value), choices)
        )
