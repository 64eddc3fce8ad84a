"""Exact scores, on which more is always better.

A float sum depends on the order of its terms, so a path and its reverse could weigh differently
and a tie could pass for a win. Scores are therefore whole numbers of a tiny unit. The rare weight
that is finer still becomes a `Fraction`, which mixes with integers without loss.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from recommender.paths.options import Aggregate, Objective

# The only floats among scores are the infinities.
Score = int | Fraction | float

# The score of a path that does not exist.
NOTHING: Score = -math.inf

_UNITS_PER_ONE = 2**80

# Each aggregate's operation, and the score of no edges. Lightest paths negate their weights.
_OPERATIONS: dict[tuple[Objective, Aggregate], tuple[Callable[[Any, Any], Score], Score]] = {
    ("heaviest", "sum"): (operator.add, 0),
    ("lightest", "sum"): (operator.add, 0),
    ("heaviest", "product"): (operator.mul, 1),
    ("lightest", "product"): (lambda first, second: -first * second, -1),
    ("heaviest", "min"): (min, math.inf),
    ("lightest", "min"): (max, -math.inf),
}


class Scoring:
    """The paper's monotone aggregate: `join` never falls when either of its arguments rises.

    Only scores of paths that are equally long may be compared.
    """

    def __init__(self, objective: Objective, aggregate: Aggregate) -> None:
        self.sign = 1 if objective == "heaviest" else -1
        self.join, self.of_no_edges = _OPERATIONS[objective, aggregate]
        self._multiplies = aggregate == "product"
        self._scale = float(self.sign * _UNITS_PER_ONE)

    def of_edge(self, weight: float) -> Score:
        units = weight * self._scale  # Exact, because the scale is a power of two.
        return int(units) if units.is_integer() else Fraction(weight) * int(self._scale)

    def chain(self, *pieces: Score) -> Score:
        """The score of pieces laid end to end, or `NOTHING` if one of them does not exist."""
        return NOTHING if NOTHING in pieces else reduce(self.join, pieces)

    def to_weight(self, score: Score, length: int) -> float:
        """The float nearest to a score, in the units of the graph's weights."""
        units_per_one = _UNITS_PER_ONE**length if self._multiplies else _UNITS_PER_ONE
        try:
            return float(self.sign * score / units_per_one)
        except OverflowError:
            return math.inf
