"""How strongly two items belong together, from the sessions they are in."""

from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.settings import CohesionSettings

Floats = NDArray[np.float64]


def weigh(shared: Floats, first: Floats, second: Floats, settings: CohesionSettings) -> Floats:
    """The weight of pairs that share `shared` of their `first` and `second` sessions.

    `shrink` joins every denominator, so that a pair needs evidence as well as proportion.
    """
    shrink = settings.shrink
    match settings.measure:
        case "dice":  # Dice (1945), the paper's measure
            return 2 * shared / (first + second + shrink)
        case "jaccard":
            return shared / (first + second - shared + shrink)
        case "cosine":
            return shared / (np.sqrt(first * second) + shrink)
        case "conditional":
            # P(second | first). An undirected edge is played both ways: it takes the weaker.
            given = first if settings.directed else np.maximum(first, second)
            return shared / (given + shrink)
        case unknown:
            assert_never(unknown)
