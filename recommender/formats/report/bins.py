"""Where the report's histograms are cut."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

# The first limit gives a ratio of 0, which guarantees nothing, a band of its own.
RATIO_LIMITS = (sys.float_info.min, 0.75, 0.9, 0.95, 0.99)
RATIO_BANDS = ("No guarantee", "Under 75%", "75 to 90%", "90 to 95%", "95 to 99%", "99% or more")

_BINS = 36
_LONG_TAIL = 20  # times the median; beyond that, a linear axis would show one bar


@dataclass(frozen=True)
class Histogram:
    edges: list[float]
    counts: list[int]
    is_logarithmic: bool


@dataclass(frozen=True)
class WeightRange:
    lowest: float
    lowest_positive: float | None
    median: float
    highest: float

    @property
    def is_logarithmic(self) -> bool:
        return self.highest > _LONG_TAIL * max(self.median, self.lowest_positive or 0)

    @property
    def bin_edges(self) -> list[float]:
        """On a logarithmic axis, weights of 0 lie below the first edge."""
        if self.is_logarithmic:
            edges = np.geomspace(self.lowest_positive or 0, self.highest, _BINS + 1)
        elif math.isclose(self.lowest, self.highest, rel_tol=1e-4):
            edges = np.linspace(0, 2 * self.highest or 1, _BINS)
        else:
            edges = np.linspace(self.lowest, self.highest, _BINS + 1)
        return [float(edge) for edge in edges]


def median_degree(degree_counts: Mapping[int, int]) -> int:
    degrees = sorted(degree_counts)
    so_far = np.cumsum([degree_counts[degree] for degree in degrees])
    return degrees[int(np.searchsorted(so_far, so_far[-1] / 2))]


def degree_histogram(degree_counts: Mapping[int, int]) -> Histogram:
    """Each bin holds whole degrees: equally many, or twice as many as the bin before."""
    highest = max(degree_counts)
    is_logarithmic = highest > _LONG_TAIL * median_degree(degree_counts)
    if is_logarithmic:
        edges = [2.0**power for power in range(highest.bit_length() + 1)]
    else:
        width = math.ceil(highest / _BINS)
        edges = [start + 0.5 for start in range(0, max(highest, 8) + width, width)]
    counts, _ = np.histogram(list(degree_counts), edges, weights=list(degree_counts.values()))
    return Histogram(edges, counts.tolist(), is_logarithmic)
