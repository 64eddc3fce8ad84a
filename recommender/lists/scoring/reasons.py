"""For `personal.reasons`: the played item that did most for each item of a list.

That is the one with the largest term in the item's closeness: decay^age times its edge to the item.
"""

import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs, kernel, load_kernels
from recommender.lists.profiles import Taste
from recommender.paths.auto.batch.queries import entries_of
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.node_lists import NodeLists


def reasons(
    lists: NodeLists, owners: Longs, liked: NodeLists, taste: Taste, arcs: Adjacency
) -> Ints:
    """For each listed item, one of its owner's liked items, or -1 if none has an edge to it."""
    load_kernels()
    count = len(arcs.first) - 1
    recency = taste.decay ** np.arange(min(taste.memory, count), dtype=np.float64)
    found, most = np.full(len(lists.node), -1, np.int32), np.full(len(lists.node), -1.0)
    _strongest(lists, owners, liked, recency, arcs, np.full(count, -1, np.int64), most, found)
    return found


@kernel
def _strongest(
    lists: NodeLists,
    owners: Longs,
    liked: NodeLists,
    recency: Floats,
    arcs: Adjacency,
    entry_of: Longs,
    most: Floats,
    found: Ints,
) -> None:
    for row in range(len(owners)):
        for entry in range(lists.first[row], lists.first[row + 1]):
            entry_of[lists.node[entry]] = entry
        for age, item in enumerate(liked.node[entries_of(liked, owners[row])][: len(recency)]):
            for arc in range(arcs.first[item], arcs.first[item + 1]):
                entry, term = entry_of[arcs.head[arc]], recency[age] * arcs.gain[arc]
                if entry >= 0 and term > most[entry]:
                    most[entry], found[entry] = term, item
        for node in lists.node[entries_of(lists, row)]:
            entry_of[node] = -1
