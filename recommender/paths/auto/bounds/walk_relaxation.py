"""The non-backtracking walk relaxation: a path is a walk that never steps straight back.

With W_r(v | u) the best such walk of r steps from v whose first step is not to u,

    W_r(v | u) = max over arcs (v, w), w != u, of gain(v, w) + score(w) + W_(r-1)(w | v).

The best two first steps of each (r, v) answer every u, so a layer takes one pass over the arcs.
This is the q-route bound with 2-cycle elimination, from vehicle routing.
"""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import (
    FloatGrid,
    Floats,
    IntGrid,
    Ints,
    inlined,
    inner,
    kernel,
    unsigned,
)
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, combine, neutral
from recommender.paths.auto.model.step import node_gain

NOWHERE = -1
MOST_WALK_ENTRIES = 36_000_000  # At 20 bytes each; a table and its mirror's may both be held.


class WalkTable(NamedTuple):
    """`best[r, v]` bounds what r more steps from node v can add, and the best first step goes
    to `via[r, v]`. `second[r, v]` bounds the walks that begin with any other step.

    A table with fewer layers than the path has steps lets the walk jump: `beyond[r]` bounds
    the steps past the last layer. `peak[r]` is the most that r steps add from any node,
    `ceiling[r]` the same with that node's score, and `opening[v]` bounds whole paths from v.

    Walks count `score`, less any Lagrangian penalties, whose constant term is `offset[0]`. It has
    one row or, in a full table of scores that depend on positions, one for each r.
    `twin` is empty, or from `symmetry.py`.
    """

    best: FloatGrid
    second: FloatGrid
    via: IntGrid
    beyond: Floats
    peak: Floats
    ceiling: Floats
    opening: Floats
    score: FloatGrid
    offset: Floats
    twin: Ints

    @classmethod
    def blank(cls, instance: Instance, depth: int) -> "WalkTable":
        shape, size = (depth + 1, instance.node_count), instance.length + 1
        is_by_position = len(instance.positions.by_position) and depth >= instance.length
        walks = cls(
            best=np.empty(shape),
            second=np.empty(shape),
            via=np.empty(shape, np.int32),
            beyond=np.empty(size),
            peak=np.empty(size),
            ceiling=np.empty(size),
            opening=np.empty(instance.node_count),
            score=np.empty((size if is_by_position else 1, instance.node_count)),
            offset=np.zeros(1),
            twin=np.zeros(0, np.int32),
        )
        _set_scores(instance, walks)
        return walks

    @property
    def depth(self) -> int:
        return len(self.best) - 1


def deepest(instance: Instance) -> int:
    """The depth of a full table, or of the largest that memory allows."""
    return max(1, min(instance.length, MOST_WALK_ENTRIES // instance.node_count))


@inlined
def score_of(walks: WalkTable, steps: int, node: int) -> float:
    """Of a node that has so many `steps` after it."""
    score: float = walks.score[unsigned(min(steps, len(walks.score) - 1)), unsigned(node)]
    return score


@inlined
def set_score(instance: Instance, walks: WalkTable, node: int, penalty: float) -> None:
    if len(walks.score) == 1:
        walks.score[0, node] = instance.score[node] - penalty
        return
    for steps in range(len(walks.score)):
        walks.score[steps, node] = node_gain(instance, instance.length - steps, node) - penalty


@kernel
def _set_scores(instance: Instance, walks: WalkTable) -> None:
    for node in range(len(instance.label)):
        set_score(instance, walks, node, 0.0)


@inlined
def is_anchored(instance: Instance, walks: WalkTable) -> bool:
    """Whether the walks stop at the fixed end. Only a table as deep as the path can insist."""
    return instance.end != ANYWHERE and len(walks.best) > instance.length


@inlined
def onward(fold: int, walks: WalkTable, steps: int, node: int, came_from: int) -> float:
    """A bound on what `steps` more steps from `node` add, the first not to `came_from`."""
    layer = min(steps, len(walks.best) - 1)
    at = unsigned(layer), unsigned(node)
    value: float = walks.second[at] if walks.via[at] == came_from else walks.best[at]
    return value if layer == steps else combine(fold, value, walks.beyond[steps])


@inlined
def opening_value(fold: int, walks: WalkTable, node: int) -> float:
    """The value of a path that has only its first node."""
    value: float = neutral(fold) + walks.score[-1, node] + walks.offset[0]
    return value


@inlined
def record(walks: WalkTable, steps: int, node: int, best: float, second: float, via: int) -> None:
    walks.best[steps, node], walks.second[steps, node] = best, second
    walks.via[steps, node] = via
    walks.peak[steps] = max(walks.peak[steps], best)
    walks.ceiling[steps] = max(walks.ceiling[steps], best + score_of(walks, steps, node))


@inner
def fill_layer(instance: Instance, walks: WalkTable, steps: int) -> int:
    """Compute one layer from the one below. Returns the work this took."""
    out, fold, count = instance.out, instance.fold, len(instance.label)
    walks.peak[steps] = walks.ceiling[steps] = IMPOSSIBLE
    walks.beyond[steps] = neutral(fold)
    if steps == 0:
        anywhere = not is_anchored(instance, walks)
        for node in range(count):
            value = neutral(fold) if anywhere or node == instance.end else IMPOSSIBLE
            record(walks, steps, node, value, value, NOWHERE)
        return 3 * count
    scanned, ceiling = 0, walks.ceiling[steps - 1]
    below_best, below_second = walks.best[steps - 1], walks.second[steps - 1]
    below_via, below_score = walks.via[steps - 1], walks.score[min(steps, len(walks.score)) - 1]
    for node in range(count):
        best, second, via = IMPOSSIBLE, IMPOSSIBLE, NOWHERE
        first, stop = out.first[node], out.first[node + (node != instance.end)]
        for arc in range(unsigned(first), unsigned(stop)):
            if combine(fold, out.gain[arc], ceiling) <= second:
                break
            scanned += 1
            head = out.head[arc]
            at = unsigned(head)
            rest = below_second[at] if below_via[at] == node else below_best[at]
            value = combine(fold, out.gain[arc] + below_score[at], rest)
            value = IMPOSSIBLE if head == instance.start else value
            via = head if value > best else via
            best, second = max(best, value), max(second, min(best, value))
        record(walks, steps, node, best, second, via)
    return 12 * count + 4 * scanned


@inner
def finish(instance: Instance, walks: WalkTable) -> int:
    """Derive the bounds past the last layer, and on whole paths. Returns the best first node."""
    fold, depth, top = instance.fold, len(walks.best) - 1, 0
    for steps in range(depth + 1, instance.length + 1):
        walks.beyond[steps] = walks.peak[steps - depth]
        walks.peak[steps] = combine(fold, walks.peak[depth], walks.beyond[steps])
        walks.ceiling[steps] = combine(fold, walks.ceiling[depth], walks.beyond[steps])
    for node in range(len(instance.label)):
        rest = onward(fold, walks, instance.length, node, len(instance.label))
        whole = combine(fold, opening_value(fold, walks, node), rest)
        walks.opening[node] = IMPOSSIBLE if ANYWHERE < instance.start != node else whole
        if walks.opening[node] > walks.opening[top]:
            top = node
    return top


@kernel
def fill_walks(instance: Instance, walks: WalkTable) -> None:
    """The whole table, with no exact completions."""
    for steps in range(len(walks.best)):
        fill_layer(instance, walks, steps)
    finish(instance, walks)
