"""What is measured of lists. Each metric gives one number per list, and the mean is reported.

Coverage and overlap belong to all lists together. Their numbers are jackknife pseudo-values,
whose mean is the metric and whose spread gives its standard error.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings

CLOSE_POSITIONS = 5
ONE_WAY_POSITIONS = 3
ONE_WAY_RATIO = 4

Items = Sequence[int]


def precision(recommended: Items, truth: frozenset[int], places: int) -> float:
    """Hits per place. A place left empty is a miss."""
    return len(truth.intersection(recommended)) / places


def recall(recommended: Items, truth: frozenset[int]) -> float:
    return len(truth.intersection(recommended)) / len(truth)


def reciprocal_rank(recommended: Items, truth: frozenset[int]) -> float:
    """1 / the place of the first hit, or 0 without one."""
    return next((1 / place for place, item in enumerate(recommended, 1) if item in truth), 0.0)


def ndcg(recommended: Items, truth: frozenset[int], places: int) -> float:
    """The sum of 1 / log2(i + 1) over hits at places i, divided by the largest possible sum."""
    gains = [1 / math.log2(place + 2) for place in range(places)]
    gained = sum(gain for gain, item in zip(gains, recommended, strict=False) if item in truth)
    return gained / sum(gains[: len(truth)])


@dataclass(frozen=True, eq=False)
class _Steps:
    """A set of steps, as the sorted codes `from << 32 | to`."""

    codes: NDArray[np.int64]

    @classmethod
    def between(cls, sources: NDArray[np.integer], targets: NDArray[np.integer]) -> Self:
        return cls(np.sort(np.append(sources.astype(np.int64) << 32 | targets, 2**62)))

    def share(self, items: Items, steps: int) -> float:
        """The share of a list's steps that are in the set. A short list's missing steps are not."""
        wanted = [first << 32 | second for first, second in pairwise(items)]
        return int(np.sum(self.codes[np.searchsorted(self.codes, wanted)] == wanted)) / steps


class ClosePairs(_Steps):
    """The pairs of items that some session played at most `CLOSE_POSITIONS` apart."""

    @classmethod
    def of(cls, sessions: Sessions) -> Self:
        any_pair = CohesionSettings(window=CLOSE_POSITIONS, min_support=1, min_weight=0)
        lower, higher, *_ = cohesion_edges(sessions, any_pair)
        return cls.between(np.append(lower, higher), np.append(higher, lower))


class BackwardSteps(_Steps):
    """The steps whose reverse is `ONE_WAY_RATIO` times as common, and played at least so often."""

    @classmethod
    def of(cls, *parts: Sessions) -> Self:
        counts = sum(map(sessions_in_order, parts[1:]), sessions_in_order(parts[0]))
        common = counts >= ONE_WAY_RATIO
        firsts, seconds = (common > (counts < ONE_WAY_RATIO * counts.T)).nonzero()
        return cls.between(seconds, firsts)


def sessions_in_order(sessions: Sessions) -> sparse.csr_array[np.int32]:
    """At (a, b), the sessions that play b at most `ONE_WAY_POSITIONS` after a."""
    any_pair = CohesionSettings(
        window=ONE_WAY_POSITIONS, directed=True, min_support=1, min_weight=0
    )
    sources, targets, _, supports = cohesion_edges(sessions, any_pair)
    return sparse.csr_array((supports, (sources, targets)), shape=(sessions.item_count,) * 2)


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
