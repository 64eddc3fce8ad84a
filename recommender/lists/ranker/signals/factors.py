"""Broad tastes, from a truncated SVD of users by items: PureSVD (Cremonesi et al., 2010).

For a seed or a playlist it gains nothing.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from recommender.lists.factors import Factors, item_factors, normalised
from recommender.lists.ranker.signals.signal import Basis, Contexts, Feature, Reading, Signal

BROADEST = 16


def factor_signals(basis: Basis) -> Iterator[Signal]:
    if basis.is_per_user:
        yield Tastes(basis)


class Tastes:
    """The dot product of a context's and an item's factors: the broadest, all, and normalised."""

    def __init__(self, basis: Basis) -> None:
        factors = item_factors(basis.counted.by_user)
        self._factors = factors[:, :BROADEST].copy(), factors, normalised(factors)

    def read(self, contexts: Contexts) -> Reading:
        first, column, value = contexts.weighted(1)
        liked = sparse.csr_array((value, column, first), (len(first) - 1, contexts.item_count))

        def dot(factors: Factors) -> Feature:
            own = liked.astype(np.float32) @ factors
            return lambda items: np.einsum("ij,ij->i", own[items.owners], factors[items.node]).clip(
                0
            )

        return Reading(list(map(dot, self._factors)))
