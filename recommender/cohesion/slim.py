"""The measure `slim`: how much an item helps to predict another, given all the rest.

This is SLIM with feature selection (Ning and Karypis, 2011), a sparse and non-negative relative of
EASE (Steck, 2019). X has a row per user, with 1 for each item that they played, and G = XᵀX.
For each item b, the weights w of the edges into it minimise

    |X[:, b] - X[:, N] @ w|² + sum over a in N of (shrink + G[a, a]) * w[a]²,   w >= 0

where N holds its closest items. The penalty G[a, a] is equivalent to dropout of half the plays.
Each item keeps only its largest entries of G, so time and memory are linear in items.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.edges import Edges
from recommender.cohesion.evidence import Evidence
from recommender.cohesion.model import Blocks
from recommender.cohesion.neighbours import Counting, Neighbours, Plays, SparseRows, Weighing
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.errors import InputError
from recommender.jit.kernels import FloatGrid, Floats, Ints, inner, kernel, load_kernels

DEFAULT_NEIGHBOURS = 100
MOST_NEIGHBOURS = 2_000  # each regression holds a square matrix of them
GRAM_ENTRIES_PER_NEIGHBOUR = 4
# The items a closest to b are those with the highest G[a, b] / G[a, a]^SELECTION_DAMPING. At 0, the
# same popular items would be closest to every item.
SELECTION_DAMPING = 0.25
TOLERANCE = 1e-5  # of the largest weight
MOST_SWEEPS = 200


def slim_edges(evidence: Evidence, settings: CohesionSettings, blocks: Blocks) -> Edges:
    most = settings.max_neighbours or DEFAULT_NEIGHBOURS
    if most > MOST_NEIGHBOURS:
        raise InputError(f"slim takes cohesion.max_neighbours up to {MOST_NEIGHBOURS:,}.")
    plays = _baskets(evidence, settings.max_session_size)
    diagonal, count = plays.per_item(), evidence.sessions.item_count
    everywhere = np.ones(np.diff(plays.offsets).max(initial=0))
    counting = Counting(everywhere, everywhere, settings.min_support, settings.min_users)
    selection = np.maximum(diagonal, 1) ** -SELECTION_DAMPING
    closeness = Weighing.scaling(count, selection)

    def largest_entries(per_item: int) -> Edges:
        found = blocks.edges(Neighbours.of(plays, counting, closeness, per_item))
        np.divide(found.weights, selection[found.targets], out=found.weights)
        return found

    gram = SparseRows.of(largest_entries(GRAM_ENTRIES_PER_NEIGHBOUR * most), count)
    closest = largest_entries(most)
    regressions = _Regressions(
        gram,
        SparseRows.of(closest, count),
        closest.supports,
        2 * diagonal + settings.shrink,
        np.maximum(diagonal, 1) ** -settings.damping,
        settings.min_weight,
    )
    edges = blocks.edges(regressions)
    del gram, closest, regressions
    # A popular item helps to predict much of the catalogue, so its edges out need a cap too.
    return edges.take(np.argsort(edges.sources, kind="stable")).strongest(most)


def _baskets(evidence: Evidence, largest: int) -> Plays:
    """The rows of X: each user's distinct items, or each session's where there are no users.

    An item takes the highest weight among the user's sessions that have it. Pairs grow with the
    square of a row's size, so a user with more than `largest` items keeps the most popular of them.
    """
    sessions = evidence.sessions
    visits = sessions.membership.tocoo()
    rows = visits.row if evidence.owners is None else evidence.owners[visits.row]
    codes, entry_of_visit = np.unique(rows.astype(np.int64) << 32 | visits.col, return_inverse=True)
    rows, items = (codes >> 32).astype(np.int32), (codes & 0xFFFFFFFF).astype(np.int32)
    kept = np.arange(len(rows))
    if np.bincount(rows).max(initial=0) > largest:
        order = np.lexsort((-np.bincount(items)[items], rows))
        kept = np.sort(order[kept - rows.searchsorted(rows) < largest])
    weights = None
    if evidence.weights is not None:
        weights = np.zeros(len(codes))
        np.maximum.at(weights, entry_of_visit, evidence.weights[visits.row])
        weights = weights[kept]
    offsets = np.flatnonzero(np.diff(rows[kept], prepend=-1, append=-1))
    baskets = Sessions(sessions.item_count, items[kept], offsets if len(kept) else np.zeros(1, int))
    return Plays.of(baskets, None, weights)


@dataclass(frozen=True, eq=False)
class _Regressions:
    """A model of the edges into each item. `closest` has G[b, N] as its row b."""

    gram: SparseRows
    closest: SparseRows
    supports: Ints
    penalised_diagonal: Floats
    by_target: Floats
    min_weight: float

    def entries_per_item(self) -> NDArray[np.int64]:
        return np.diff(self.closest.first) ** 2

    def __call__(self, block: range) -> Edges:
        load_kernels()
        first = self.closest.first[block.start : block.stop + 1]
        entries, sizes = slice(first[0], first[-1]), np.diff(first)
        weights, widest = np.zeros(sizes.sum()), sizes.max()
        scratch = np.zeros((widest + 1, widest)), np.zeros(len(self.by_target), np.int32)
        _regress(
            self.gram,
            self.closest,
            self.penalised_diagonal,
            block.start,
            block.stop,
            weights,
            *scratch,
        )
        targets = np.arange(block.start, block.stop, dtype=np.int32).repeat(sizes)
        weights *= self.by_target[targets]
        edges = Edges(self.closest.column[entries], targets, weights, self.supports[entries])
        return edges.take((weights > 0) & (weights >= self.min_weight))


@kernel
def _regress(
    gram: SparseRows,
    closest: SparseRows,
    diagonal: Floats,
    start: int,
    stop: int,
    weights: Floats,
    system: FloatGrid,
    place_of: Ints,
) -> None:
    """Coordinate descent. `system` takes G[N, N] and, in its last row, G[N, b] - G[N, N] @ w."""
    residual = system[len(system) - 1]
    for item in range(start, stop):
        first, size = closest.first[item], closest.first[item + 1] - closest.first[item]
        chosen, own = closest.column[first : first + size], weights[first - closest.first[start] :]
        for a in range(size):
            place_of[chosen[a]], residual[a] = a + 1, closest.value[first + a]
            for b in range(size):
                system[a, b] = diagonal[chosen[a]] if a == b else 0.0
        for a in range(size):
            for entry in range(gram.first[chosen[a]], gram.first[chosen[a] + 1]):
                b = place_of[gram.column[entry]] - 1
                if b >= 0:
                    system[a, b] = system[b, a] = gram.value[entry]
        for a in range(size):
            place_of[chosen[a]] = 0
        _descend(system, residual[:size], own)


@inner
def _descend(system: FloatGrid, residual: Floats, weights: Floats) -> None:
    for _ in range(MOST_SWEEPS):
        largest = largest_change = 0.0
        for a in range(len(residual)):
            change = max(residual[a] / system[a, a], -weights[a])
            if change != 0:
                weights[a] += change
                for b in range(len(residual)):
                    residual[b] -= change * system[a, b]
            largest, largest_change = max(largest, weights[a]), max(largest_change, abs(change))
        if largest_change <= TOLERANCE * largest:
            break
