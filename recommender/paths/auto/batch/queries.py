"""A batch of small searches, as flat arrays."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs, inlined
from recommender.paths.node_lists import NodeLists


@inlined
def entries_of(lists: NodeLists, index: int) -> slice:
    return slice(lists.first[index], lists.first[index + 1])


class Queries(NamedTuple):
    """What each small search adds to the prepared problem.

    `scores` are added to those of its `candidates`, which come best first. A path avoids the
    `excluded` nodes, even required ones, and the `capped` make up at most `cap_share` of it. A
    fixed start is exempt from `excluded` only. `start` may be ANYWHERE.

    Spacing also holds against the nodes that were played `before` the path, which come latest
    first. That needs a start or a directed graph. Only there may a list name a node twice.

    With `own_counts`, the `capped` lists are each query's own nodes instead, and the share caps all
    other nodes. But no path needs more than the query's `own_counts` of its own.
    """

    start: Ints
    candidates: NodeLists
    scores: Floats
    excluded: NodeLists
    capped: NodeLists
    cap_share: float
    before: NodeLists
    own_counts: Longs = np.zeros(0, np.int64)
