"""What a path must obey besides being simple, in numbers: nodes, groups, costs."""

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
    """The `costs` of a path's nodes, none negative, add up to at most `limit`.

    With `counts_edges`, the weights of the edges travelled are spent from it too.
    """

    costs: NDArray[np.float64]
    limit: float
    counts_edges: bool = False


@dataclass(frozen=True, eq=False)
class Rules:
    """Rules enforced inside the search. `allowed`, `scores` and costs have one entry per node.

    `scores` (finite, of either sign; for the sum aggregate only) are added to a heaviest
    path's weight and subtracted from a lightest path's cost. With `max_shared`, each rank is
    the best path that has at most that many nodes in common with every better one.
    A path has all the `required` nodes, and its nodes all have the same entry in `classes`.
    """

    allowed: NDArray[np.bool_] | None = None
    scores: NDArray[np.float64] | None = None
    caps: tuple[Caps, ...] = ()
    budgets: tuple[Budget, ...] = ()
    max_shared: int | None = None
    required: tuple[int, ...] = ()
    classes: NDArray[np.integer] | None = None
