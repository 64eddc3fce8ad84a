"""What the learned score knows of each edge and each item, counted from a set of sessions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.lists.next_items.learned_score import Candidates, Column, LearnedScore
from recommender.parallel import Workers

_WINDOWS = (1, 4)  # the very next play, and the next few
# The share of a's plays that b follows. The job's min_support, min_users and half_life still hold.
_FOLLOWS = {
    "measure": "transition",
    "decay": 0.7,
    "reverse": 0,
    "smoothing": 0,
    "damping": 0,
    "shrink": 5,
    "min_weight": 0,
    "max_neighbours": 500,
}
_SMALL_SHARE = 0.01  # ln(1 + share / this) is linear below it, and logarithmic above


@dataclass(frozen=True, eq=False)
class Features:
    """`of_edges` has a row for each feature and a column for each edge; `of_items` likewise."""

    edges: sparse.csr_array[np.float32]
    of_edges: NDArray[np.float32]
    of_items: NDArray[np.float64]

    @classmethod
    def of(
        cls,
        edges: sparse.csr_array[np.float64],
        sessions: Sessions,
        cohesion: CohesionSettings,
        workers: Workers,
    ) -> Self:
        """`edges` are those that a call reads, in units of a small weight."""
        sources, targets = edges.tocoo().coords
        # An item that too few users played shows no count.
        is_public = sessions.played_by_at_least(cohesion.min_users)
        plays = is_public * np.bincount(sessions.items, minlength=sessions.item_count)
        plays_per_session = (plays + 2) / (is_public * sessions.popularity + 2)
        of_items = np.array([np.log1p(plays), np.log(plays_per_session)])

        of_edges = np.ones((4 + 2 * len(_WINDOWS), edges.nnz), np.float32)
        of_edges[0] = of_items[0, targets]  # the last row stays 1, for having an edge at all
        for place, graph in enumerate(_graphs(edges, sessions, cohesion, workers)):
            of_edges[2 * place + 1] = np.log1p(graph[sources, targets])
            of_edges[2 * place + 2] = np.log1p(graph[targets, sources])
        return cls(edges.astype(np.float32), of_edges, of_items)

    def columns(self, found: Candidates) -> Iterator[Column]:
        """Each feature's value for each candidate, before those of `Candidates.terms`."""
        for counts in (found.is_from_last, ~found.is_from_last):
            yield from (found.total(counts * values[found.edge]) for values in self.of_edges)
        yield from ((found.plays > 0) * values[found.item] for values in self.of_items)

    def folded(self, linear: Column, coefficients: dict[str, float]) -> LearnedScore:
        """`linear` has a coefficient for each of `columns`."""
        last, earlier, repeat = np.split(linear, [len(self.of_edges), 2 * len(self.of_edges)])
        return LearnedScore(
            self.edges,
            _weighed(last, self.of_edges),
            _weighed(earlier, self.of_edges),
            _weighed(repeat, self.of_items),
            coefficients,
        )


def _graphs(
    edges: sparse.csr_array[np.float64],
    sessions: Sessions,
    cohesion: CohesionSettings,
    workers: Workers,
) -> Iterator[sparse.csr_array[np.float64]]:
    yield edges
    for window in _WINDOWS:
        settings = cohesion.model_copy(update=_FOLLOWS | {"window": window})
        sources, targets, shares, _ = cohesion_edges(sessions, settings, workers)
        yield sparse.csr_array((shares / _SMALL_SHARE, (sources, targets)), edges.shape)


def _weighed(coefficients: Column, features: NDArray[np.floating]) -> NDArray[np.float32]:
    """Not a matrix product, which may round equal columns differently and so break their tie."""
    total = np.zeros(features.shape[1])
    for coefficient, values in zip(coefficients, features, strict=True):
        total += coefficient * values
    return total.astype(np.float32)
