"""A job's `[paths]` as a problem over numbered items."""

import numpy as np
from numpy.typing import NDArray

from recommender.errors import InputError
from recommender.lists.catalogue import Catalogue
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import PathSettings
from recommender.paths.problem import Problem


def pose(paths: PathSettings, catalogue: Catalogue) -> Problem:
    start, end = (
        None if key is None else catalogue.node_of(key, asked_by=f"paths.{name}")
        for name, key in (("start", paths.start), ("end", paths.end))
    )
    if start is not None and start == end:
        raise InputError(f"paths.start and paths.end are both the item {catalogue.key(start)!r}.")
    return Problem(paths.edge_count, paths.top_k, paths.objective, paths.aggregate, start, end)


def anchors(problem: Problem) -> list[int]:
    return [node for node in (problem.start, problem.end) if node is not None]


def all_but(excluded: NDArray[np.int32], problem: Problem, item_count: int) -> NDArray[np.bool_]:
    """The items that stay allowed. A fixed start or end always does."""
    allowed = np.ones(item_count, np.bool_)
    allowed[excluded] = False
    allowed[anchors(problem)] = True
    return allowed


def require_allowed_ends(problem: Problem, book: Rulebook, catalogue: Catalogue) -> None:
    for node in anchors(problem):
        if rule := book.rule_against(node):
            key = catalogue.key(node)
            raise InputError(f"{rule} leaves out {key!r}, where the lists must start or end.")
