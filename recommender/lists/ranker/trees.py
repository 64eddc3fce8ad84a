"""Gradient-boosted trees by LightGBM, which give the chance that a candidate is played.

They always use one thread. Results then repeat on any machine, and OpenMP starts no threads, which
a forked worker would wait for in vain.
"""

from dataclasses import dataclass
from types import ModuleType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from recommender.errors import RecommenderError

TREES = 60
MISSES_PER_SAMPLE = 4  # Nearly all candidates are misses, so it learns from one in so many.
_SETTINGS = {
    "objective": "binary",
    "learning_rate": 0.15,
    "num_leaves": 16,
    "min_data_in_leaf": 200,
    "lambda_l2": 50,
    "feature_fraction": 0.5,
    "max_bin": 63,
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbosity": -1,
}


def lightgbm() -> ModuleType:
    """It is slow to load, and needs a system library that slim images lack."""
    try:
        import lightgbm
    except (ImportError, OSError) as error:
        raise RecommenderError(
            f"scores.ranker needs LightGBM, which cannot be loaded: {error}. It needs the OpenMP"
            " runtime: libgomp1 on Debian and Ubuntu, or libomp on macOS."
        ) from None
    return lightgbm


@dataclass(frozen=True, eq=False)
class Trees:
    booster: Any

    @classmethod
    def fit(cls, features: NDArray[np.float32], is_hit: NDArray[np.bool_]) -> Self:
        """To all the hits, and a sample of the misses."""
        library = lightgbm()
        return cls(library.train(_SETTINGS, library.Dataset(features, is_hit), TREES))

    def chances(self, features: NDArray[np.float32]) -> NDArray[np.float64]:
        if not len(features):
            return np.zeros(0)
        log_odds = self.booster.predict(features, raw_score=True, num_threads=1)
        # Sampling the misses has multiplied the odds.
        return np.asarray(special.expit(log_odds - np.log(MISSES_PER_SAMPLE)))
