"""Means with 95% confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Estimate:
    """`margin` is the interval's half-width, or None where one observation gives none."""

    value: float
    margin: float | None


def mean(values: Sequence[float], clusters: Sequence[int], comparisons: int = 1) -> Estimate | None:
    """With the cluster-robust standard error of Liang and Zeger (1986), and Student's t.

    For the best of several `comparisons`, Bonferroni's correction widens the interval.
    """
    if not values:
        return None
    value = float(np.mean(values))
    _, cluster_of = np.unique(clusters, return_inverse=True)
    residuals = np.bincount(cluster_of, np.array(values) - value)
    if (count := len(residuals)) < 2:
        return Estimate(value, None)
    error = np.sqrt(count / (count - 1) * np.sum(residuals**2)) / len(values)
    return Estimate(value, float(special.stdtrit(count - 1, 1 - 0.025 / comparisons) * error))
