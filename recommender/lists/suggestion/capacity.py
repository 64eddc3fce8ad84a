"""How many lists a graph can fill, by a short depth-first search that needs no compiling."""

from collections import Counter

import numpy as np

from recommender.lists.personalised.similarity import Similarity
from recommender.lists.rules.index import RuleIndex
from recommender.paths.graph import Graph

MOST_STARTS = 400
STEPS_PER_START = 100


def disjoint_lists(graph: Graph, index: RuleIndex, size: int, most: int) -> int:
    """Up to `most` lists within the caps that share no item. There may be more than it finds."""
    heaviest = np.zeros(graph.node_count)
    for ends in (graph.sources,) if graph.directed else (graph.sources, graph.targets):
        np.maximum.at(heaviest, ends, graph.weights)
    starts = np.argsort(-heaviest, kind="stable")[: np.count_nonzero(heaviest)]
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
        self._used: set[int] = set()
        self._steps_left = 0
        # The fewest places that could not be filled from a node. Another way there seldom helps.
        self._failed: dict[int, int] = {}

    def takes_a_list_from(self, start: int) -> bool:
        self._steps_left, self._failed = STEPS_PER_START, {}
        return self._extends(start, self._size, Counter())

    def _extends(self, node: int, places: int, taken: Counter[int]) -> bool:
        if node in self._used or places >= self._failed.get(node, places + 1):
            return False
        groups = self._index.groups_of(node)
        if any(taken[g] >= self._index.limits[g] for g in groups):
            return False
        self._used.add(node)
        self._steps_left -= 1
        if places == 1:
            return True
        neighbours, weights = self._similarity.neighbours(node)
        taken = taken + Counter(groups)
        for neighbour in neighbours[np.argsort(-weights, kind="stable")].tolist():
            if self._steps_left > 0 and self._extends(neighbour, places - 1, taken):
                return True
        self._used.remove(node)
        self._failed[node] = places
        return False
