"""Every objective and aggregate as one task: maximise the sum, minimum or maximum of arc gains.

Lightest paths negate the weights, and products add logarithms. The smallest weight of a path is
the minimum of its gains, or their maximum once they are negated. That aggregate is the `fold`.
"""

import math
import sys
from dataclasses import dataclass

import numpy as np

from recommender.errors import InputError
from recommender.jit.kernels import Floats, inlined
from recommender.paths.problem import Problem

SUM, MIN, MAX = 0, 1, 2
IMPOSSIBLE = -math.inf
LARGEST_SUM = 1e300  # Leaves room for multipliers and duals.
# Summing in another order changes a value by at most this share of it for each term.
ROUNDING = 2.0**-51
_LOWEST = -sys.float_info.max


@inlined
def combine(fold: int, first: float, second: float) -> float:
    """The value of two stretches of a path together. It never falls when either one rises."""
    if fold == SUM:
        return first + second
    if fold == MIN or min(first, second) == IMPOSSIBLE:
        return min(first, second)
    return max(first, second)


@inlined
def neutral(fold: int) -> float:
    """The value of no edges at all."""
    return 0.0 if fold == SUM else math.inf if fold == MIN else _LOWEST


@dataclass(frozen=True)
class Scale:
    """Turns weights into gains, and a bound on gains back into the user's units.

    A product with a zero in it has no logarithm. `log_of_zero` stands in: so low that such a
    path's logarithms add up to less than `zero_below`, and every other path's to more.
    """

    sign: float
    fold: int
    logarithmic: bool
    log_of_zero: float = 0.0
    zero_below: float = -math.inf

    @classmethod
    def of(cls, problem: Problem, weights: Floats) -> "Scale":
        sign = 1.0 if problem.objective == "heaviest" else -1.0
        if problem.aggregate == "min":
            return cls(sign, MIN if sign > 0 else MAX, logarithmic=False)
        if problem.aggregate == "sum" and weights.max(initial=0) > LARGEST_SUM / problem.length:
            raise InputError(
                f"A sum of {problem.length} weights as large as {weights.max():g} is too large "
                "for a floating-point number. Scale the weights down."
            )
        if problem.aggregate == "sum" or weights.all():
            return cls(sign, SUM, logarithmic=problem.aggregate == "product")
        reach = problem.length * float(np.abs(np.log(weights[weights > 0])).max(initial=0))
        zero_below = (-reach - 1) / problem.divisor(problem.length)
        return cls(sign, SUM, logarithmic=True, log_of_zero=-2 * reach - 2, zero_below=zero_below)

    def gains(self, weights: Floats) -> Floats:
        if self.logarithmic:
            logarithms = np.full(len(weights), self.log_of_zero)
            weights = np.log(weights, out=logarithms, where=weights > 0)
        return weights if self.sign > 0 else -weights

    def within(self, gap: float, value: float) -> float:
        """The highest bound that gives a path of this value a ratio of 1 - `gap`."""
        if self.logarithmic:
            return value - math.log1p(-gap)
        return max(value / (1 - gap), value * (1 - gap))

    def in_user_units(self, values: Floats) -> Floats:
        values = self.sign * values + 0.0  # Adding zero turns -0.0 into 0.0.
        if not self.logarithmic:
            return values
        with np.errstate(over="ignore"):
            return np.where(values < self.zero_below, 0.0, np.exp(values))
