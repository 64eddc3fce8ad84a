"""The best trip that a search has found, and the best bound that it has proven."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from recommender.jit.kernels import FlagGrid, Floats
from recommender.paths.result import proven_ratio
from recommender.paths.tours.problem import END, Orienteering, Routes, score_of

# A trip counts as optimal if none beats it by this share of its score.
PRECISION = 1e-8


@dataclass
class Record:
    """`score` is minus infinity while there is no trip, and `bound` is once there can be none.

    No trip scores less than `floor`. If all scores are multiples of `divisor`, so is the bound.
    `finest` is the least gain or loss of any step that has one.
    """

    problem: Orienteering
    floor: float
    divisor: float
    finest: float
    bound: float
    routes: Routes | None = None
    score: float = -math.inf

    @classmethod
    def of(cls, problem: Orienteering, is_step: FlagGrid) -> Self:
        gains = np.where(is_step, problem.gain, 0)
        times = np.ones(problem.node_count)
        times[END] = problem.days
        least, most = (
            float((each * times).sum()) for each in (gains.min(axis=0), gains.max(axis=0))
        )
        sizes = np.abs(gains[gains != 0]) if gains.any() else np.ones(1)
        floor = least - float(sizes.max())
        return cls(problem, floor, _common_divisor(gains[is_step]), float(sizes.min()), most)

    @property
    def slack(self) -> float:
        return PRECISION * max(abs(self.score) if self.routes else 0, self.finest)

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound is no higher has no better trip."""
        if self.routes is None:
            return self.floor
        return self.score + (self.divisor * (1 - 1e-4) or self.slack)

    @property
    def is_proven(self) -> bool:
        return self.bound <= self.score

    def is_within(self, gap: float) -> bool:
        has_ratio = gap > 0 and self.routes is not None
        return self.is_proven or (has_ratio and proven_ratio(self.score, self.bound) >= 1 - gap)

    def offer(self, routes: Routes) -> None:
        """Keep a copy if it is feasible, and no worse."""
        score = score_of(self.problem, routes, np.empty(len(self.problem.totals.least)))
        if score > -math.inf and score >= self.score - 1e-3 * self.slack:
            self.routes, self.score = Routes(routes.node.copy(), routes.size.copy()), score
            self.limit(self.bound)

    def limit(self, bound: float) -> None:
        """Note that no trip which beats the cutoff scores more than `bound`."""
        if bound <= self.cutoff:
            bound = self.score
        elif self.divisor:
            bound = math.floor(bound / self.divisor + 1e-4) * self.divisor
        self.bound = max(min(self.bound, bound), self.score)


def _common_divisor(gains: Floats) -> float:
    """The greatest common divisor of numbers that have up to three decimals, or else 0."""
    thousandths = np.unique(gains) * 1000
    whole = np.rint(thousandths)
    if np.abs(whole).max(initial=0) > 1e9 or np.abs(whole - thousandths).max(initial=0) > 1e-8:
        return 0.0
    return int(np.gcd.reduce(whole.astype(np.int64))) / 1000
