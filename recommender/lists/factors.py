"""Items as short vectors, from a truncated SVD of sessions by items.

They relate items that few sessions share, which counting cannot.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.sessions import Sessions

Factors = NDArray[np.float32]  # a row for each item, the broadest factor first

FACTORS, SPARE_COLUMNS, POWER_ITERATIONS = 64, 16, 6


def item_factors(sessions: Sessions) -> Factors:
    """By randomised subspace iteration (Halko, Martinsson and Tropp, 2011).

    Unlike SciPy's solvers, it takes a fixed time and cannot fail to converge.
    """
    plays: Any = sessions.membership.astype(np.float32)
    # Or the longest sessions and the hits would take all the factors.
    by_session = np.maximum(plays.sum(axis=1), 1) ** -0.5
    plays = (plays * by_session[:, None] * np.maximum(plays.sum(axis=0), 1) ** -0.25).tocsr()
    shape = sessions.item_count, FACTORS + SPARE_COLUMNS
    span = np.random.default_rng(0).standard_normal(shape, np.float32)
    for _ in range(POWER_ITERATIONS):
        span = np.linalg.qr(plays.T @ (plays @ span)).Q
    projected = plays @ span
    rotation = np.linalg.eigh(projected.T @ projected).eigenvectors[:, ::-1]
    return np.asarray(span @ rotation[:, :FACTORS], np.float32)


def normalised(vectors: Factors) -> Factors:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9))
