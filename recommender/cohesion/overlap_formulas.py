"""The formulas over shared sessions, for NumPy and for compiled code alike."""

from typing import Any

import numpy as np

from recommender.cohesion.settings import CohesionSettings

DICE, JACCARD, COSINE, CONDITIONAL, WEAKER_CONDITIONAL = range(5)


def formula_of(settings: CohesionSettings) -> int:
    conditional = CONDITIONAL if settings.directed else WEAKER_CONDITIONAL
    formulas = {"dice": DICE, "jaccard": JACCARD, "cosine": COSINE, "conditional": conditional}
    return formulas[settings.measure]


def weigh(shared: Any, first: Any, second: Any, formula: int, shrink: float) -> Any:
    """The weight of pairs that share `shared` of their `first` and `second` sessions.

    `shrink` is added to every denominator, so that a pair needs evidence as well as proportion.
    NumPy runs this on arrays, and `nearest.py` compiles it for single numbers.
    """
    if formula == DICE:  # Dice (1945), the paper's measure
        return 2 * shared / (first + second + shrink)
    if formula == JACCARD:
        return shared / (first + second - shared + shrink)
    if formula == COSINE:
        return shared / (np.sqrt(first * second) + shrink)
    if formula == CONDITIONAL:  # P(second | first)
        return shared / (first + shrink)
    # An undirected edge can be followed either way, so it gets the weaker of the two probabilities.
    return shared / (np.maximum(first, second) + shrink)
