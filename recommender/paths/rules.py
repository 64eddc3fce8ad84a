"""What a path must obey besides being simple, in numbers: nodes, groups, costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# Costs of 0.1 and 0.2 fit a budget of 0.3, though their floating-point sum is a hair above it.
BUDGET_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Caps:
    """A path holds at most `limits[g]` nodes of group `g`.

    Node `nodes[i]` is in group `groups[i]`. A node may be in several groups, or in none.
    With `gaps`, at least `gaps[g]` other nodes lie between any two of the group's.
    """

    nodes: NDArray[np.integer]
    groups: NDArray[np.integer]
    limits: NDArray[np.integer]
    gaps: NDArray[np.integer] | None = None


@dataclass(frozen=True, eq=False)
class Budget:
    """The `costs` of a path's nodes, none negative, add up to between `least` and `limit`.

    With `counts_edges`, the weights of the edges travelled are spent from it too, and with
    `edge_column`, that column of the graph. An edge whose cost is unknown is not travelled.
    """

    costs: NDArray[np.float64]
    limit: float
    counts_edges: bool = False
    edge_column: str | None = None
    least: float = 0.0


@dataclass(frozen=True, eq=False)
class Arc:
    """A curve for the nodes' `values` to follow. Each loses `weight` * |value - target|.

    The points of `through` are spread evenly from the first place to the last, and joined by
    straight lines. A node whose value is NaN is at the `unknown_distance` from any target.
    """

    values: NDArray[np.float64]
    through: tuple[float, ...]
    weight: float = 1.0
    unknown_distance: float = 0.0

    def targets(self, size: int) -> NDArray[np.float64]:
        places, points = np.linspace(0, 1, size), np.linspace(0, 1, len(self.through))
        return np.interp(places, points, self.through)


@dataclass(frozen=True, eq=False)
class Rules:
    """Rules enforced inside the search. `allowed`, `scores` and costs have one entry per node.

    `scores` (finite, of either sign; for the sum aggregate only) are added to a heaviest
    path's weight and subtracted from a lightest path's cost. The node at place p, from 0, counts
    `discount`^p of its score, less what it loses by the `arc`.

    With `max_shared`, each rank is the best path that has at most that many nodes in common with
    every better one. For several lengths it may be given by number of nodes, and the shorter of
    two paths decides.
    A path has all the `required` nodes, and its nodes all have the same entry in `classes`.
    """

    allowed: NDArray[np.bool_] | None = None
    scores: NDArray[np.float64] | None = None
    caps: tuple[Caps, ...] = ()
    budgets: tuple[Budget, ...] = ()
    max_shared: int | Mapping[int, int] | None = None
    required: tuple[int, ...] = ()
    classes: NDArray[np.integer] | None = None
    discount: float = 1.0
    arc: Arc | None = None

    @property
    def scores_by_position(self) -> bool:
        return self.discount != 1 or self.arc is not None


def whole_share(share: float, size: int) -> int:
    """How many of `size` items are at most `share` of them: 0.3 of 10 is 3, not 2.999…"""
    return math.floor(share * size + 1e-9)
