"""How many lists a graph can fill, by a short depth-first search that needs no compiling."""

import numpy as np

from recommender.lists.rules.index import RuleIndex
from recommender.lists.similarity import Similarity
from recommender.paths.graph import Graph

MOST_STARTS = 400
STEPS_PER_START = 100


def disjoint_lists(graph: Graph, index: RuleIndex, size: int, most: int) -> int:
    """Count lists that obey the filters, caps and spacing and share no item, up to `most`.

    The search is not exhaustive, so more may exist.
    """
    heaviest = np.zeros(graph.node_count)
    for ends in (graph.sources,) if graph.directed else (graph.sources, graph.targets):
        np.maximum.at(heaviest, ends, graph.weights)
    starts = np.argsort(-heaviest, kind="stable")[: np.count_nonzero(heaviest)]
    starts = starts[index.allowed[starts]]
    search = _DepthFirst(Similarity(graph), index, size)
    found = 0
    for start in starts[:MOST_STARTS].tolist():
        found += search.takes_a_list_from(start)
        if found == most:
            break
    return found


class _DepthFirst:
    def __init__(self, similarity: Similarity, index: RuleIndex, size: int) -> None:
        self._similarity, self._index, self._size = similarity, index, size
        self._used: set[int] = set(np.flatnonzero(~index.allowed).tolist())
        self._steps_left = 0
        # For each node, the fewest places that could not be filled from it. It is not tried again
        # with as many, since reaching it by another route seldom helps.
        self._failed: dict[int, int] = {}

    def takes_a_list_from(self, start: int) -> bool:
        self._steps_left, self._failed = STEPS_PER_START, {}
        return self._extends(start, self._size, {})

    def _extends(self, node: int, places: int, taken: dict[int, list[int]]) -> bool:
        """`taken` has, for each group, how many places were left at each of its items."""
        if node in self._used or places >= self._failed.get(node, places + 1):
            return False
        groups = self._index.groups_of(node)
        for group in groups:
            earlier, limit, gap = (
                taken.get(group, []),
                self._index.limits[group],
                self._index.gaps[group],
            )
            if len(earlier) >= limit or (earlier and earlier[-1] - places <= gap):
                return False
        self._used.add(node)
        self._steps_left -= 1
        if places == 1:
            return True
        neighbours, weights = self._similarity.neighbours(node)
        taken = taken | {group: [*taken.get(group, []), places] for group in groups}
        for neighbour in neighbours[np.argsort(-weights, kind="stable")].tolist():
            if self._steps_left > 0 and self._extends(neighbour, places - 1, taken):
                return True
        self._used.remove(node)
        self._failed[node] = places
        return False
