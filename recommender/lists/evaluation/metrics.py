"""What is measured of lists. Each metric gives one number per list, and the mean is reported.

Coverage and overlap belong to all lists together. Their numbers are jackknife pseudo-values,
whose mean is the metric and whose spread gives its standard error.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings

CLOSE_POSITIONS = 5

Items = Sequence[int]


def precision(recommended: Items, truth: frozenset[int], places: int) -> float:
    """Hits per place. A place left empty is a miss."""
    return len(truth.intersection(recommended)) / places


@dataclass(frozen=True, eq=False)
class ClosePairs:
    """The pairs of items that some session played at most `CLOSE_POSITIONS` apart."""

    codes: NDArray[np.int64]

    @classmethod
    def of(cls, sessions: Sessions) -> "ClosePairs":
        any_pair = CohesionSettings(window=CLOSE_POSITIONS, min_support=1, min_weight=0)
        edges = cohesion_edges(sessions, any_pair)
        return cls(np.sort(np.append(edges.sources.astype(np.int64) << 32 | edges.targets, 2**62)))

    def share(self, items: Items, steps: int) -> float:
        """Of a list's consecutive pairs. A step that it lacks counts as not seen."""
        wanted = [min(pair) << 32 | max(pair) for pair in pairwise(items)]
        return int(np.sum(self.codes[np.searchsorted(self.codes, wanted)] == wanted)) / steps


def coverage(lists: Sequence[Items], catalogue_size: int) -> list[float]:
    """The share of the catalogue that is in some list."""
    listings = Counter(item for items in lists for item in items)
    lost_without = [sum(listings[item] == 1 for item in items) for items in lists]
    return [
        (len(listings) + (len(lists) - 1) * deviation) / catalogue_size
        for deviation in _deviations(lost_without)
    ]


def variety(items: Items, artists: pa.Array) -> float:
    """Distinct artists per item. An item with no known artist counts as one of its own."""
    return len({tuple(artists[item].as_py()) or item for item in items}) / len(items)


def overlap(lists: Sequence[Items]) -> list[float]:
    """The mean share of one list's items that another list has too."""
    if len(lists) < 2:
        return []
    listings = Counter(item for items in lists for item in items)
    others = len(lists) - 1
    shares = [sum(listings[item] - 1 for item in items) / others / len(items) for items in lists]
    # Leaving a list out removes it from both sides of its pairs, so it counts twice.
    return [share + deviation for share, deviation in zip(shares, _deviations(shares), strict=True)]


def _deviations(values: Sequence[float]) -> list[float]:
    centre = sum(values) / max(len(values), 1)
    return [value - centre for value in values]
