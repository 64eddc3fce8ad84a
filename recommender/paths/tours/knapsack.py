"""A first bound, at any size: a knapsack of visits, each with its best and its quickest step in.

For any rate >= 0, the sights gain at most  rate * minutes + sum(max(0, gain - rate * size)).
"""

import numpy as np

from recommender.jit.kernels import FlagGrid, Floats
from recommender.paths.tours.problem import END, FIRST_VISIT, SIGHT, Orienteering


def knapsack(problem: Orienteering, is_step: FlagGrid) -> tuple[float, Floats]:
    """The bound, and each node's term of the sum, which is a good first multiplier."""
    gains, minutes = np.where(is_step, problem.gain, 0).max(axis=0), problem.days * problem.minutes
    sizes = problem.stay + np.where(is_step, problem.travel, problem.minutes).min(axis=0)
    is_sight = (problem.kind == SIGHT) & (np.arange(len(sizes)) >= FIRST_VISIT)
    order = np.flatnonzero(is_sight & (sizes > 0))
    order = order[np.argsort(-gains[order] / sizes[order], kind="stable")]
    left_out = order[np.cumsum(sizes[order]) > minutes]
    rate = gains[left_out[0]] / sizes[left_out[0]] if len(left_out) else 0
    terms = np.where(is_sight, gains - rate * sizes, 0).clip(0)
    daily = gains[END] + sum(gains[problem.kind == k].max(initial=0) for k in range(problem.breaks))
    return float(rate * minutes + terms.sum() + problem.days * daily), terms
