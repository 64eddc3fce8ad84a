"""Broad tastes, from a truncated SVD of users by items: PureSVD (Cremonesi et al., 2010).

It relates items that few users share, which counting cannot. It gains nothing from a seed.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.evidence import oversized
from recommender.lists.ranker.signals.signal import Basis, Contexts, Feature, Reading, Signal

Factors = NDArray[np.float32]  # a row for each item

BROADEST, ALL = 16, 64
POWER_ITERATIONS, SPARE_COLUMNS = 6, 16


def factor_signals(basis: Basis) -> Iterator[Signal]:
    if basis.is_per_user:
        yield Tastes(basis)


class Tastes:
    """The dot product of a context's and an item's factors: the broadest, all, and normalised."""

    def __init__(self, basis: Basis) -> None:
        sessions = basis.sessions.select(~oversized(basis.sessions, basis.cohesion))
        plays = sessions.by_user.membership.astype(np.float32)
        # Or the heaviest users and the hits would take all the factors.
        by_user = np.maximum(plays.sum(axis=1), 1) ** -0.5
        by_item = np.maximum(plays.sum(axis=0), 1) ** -0.25
        factors = _right_singular_vectors((plays * by_user[:, None] * by_item).tocsr())
        lengths = np.linalg.norm(factors, axis=1, keepdims=True)
        self._factors = factors[:, :BROADEST].copy(), factors, factors / np.maximum(lengths, 1e-9)

    def read(self, contexts: Contexts) -> Reading:
        first, column, value = contexts.weighted(1)
        liked = sparse.csr_array((value, column, first), (len(first) - 1, contexts.item_count))

        def dot(factors: Factors) -> Feature:
            own = liked.astype(np.float32) @ factors
            return lambda items: np.einsum("ij,ij->i", own[items.owners], factors[items.node]).clip(
                0
            )

        return Reading(list(map(dot, self._factors)))


def _right_singular_vectors(matrix: Any) -> Factors:
    """By randomised subspace iteration (Halko, Martinsson and Tropp, 2011).

    Unlike SciPy's solvers, it takes a fixed time and cannot fail to converge.
    """
    shape = matrix.shape[1], ALL + SPARE_COLUMNS
    span = np.random.default_rng(0).standard_normal(shape, np.float32)
    for _ in range(POWER_ITERATIONS):
        span = np.linalg.qr(matrix.T @ (matrix @ span)).Q
    projected = matrix @ span
    rotation = np.linalg.eigh(projected.T @ projected).eigenvectors[:, ::-1]
    return np.asarray(span @ rotation[:, :ALL], np.float32)
