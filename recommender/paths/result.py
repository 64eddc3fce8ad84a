"""What a search returns, and what it promises."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class RankedPath:
    """A path with its certificate. Every figure is in the units of the graph's own weights.

    `bound` is a proven limit on the best score possible at this rank: from above for heaviest
    paths, from below for lightest. `is_exact` says that the path reaches it.
    """

    nodes: tuple[int, ...]
    step_weights: tuple[float, ...]
    weight: float
    score: float
    bound: float
    is_exact: bool
    algorithm: str

    @property
    def ratio(self) -> float:
        """How near to optimal the path is proven to be, from 0 to 1."""
        return proven_ratio(self.score, self.bound)


def proven_ratio(score: float, bound: float) -> float:
    return float(proven_ratios(np.array([score]), np.array([bound]))[0])


def proven_ratios(scores: NDArray[np.float64], bounds: NDArray[np.float64]) -> NDArray[np.float64]:
    """min(|score|, |bound|) / max(|score|, |bound|), or 0 where their signs differ."""
    low, high = np.sort(np.abs([scores, bounds]), axis=0)
    is_comparable = (np.sign(scores) == np.sign(bounds)) & (low < high)
    ratios = np.where(scores == bounds, 1.0, 0.0)
    np.divide(low, high, out=ratios, where=is_comparable)
    return ratios


@dataclass
class SearchStats:
    """The paper's measures of work. `thresholds` holds (edge reads so far, threshold) samples."""

    search_seconds: float = 0.0
    edge_reads: int = 0
    paths_built: int = 0
    thresholds: list[tuple[int, float]] = field(default_factory=list)


@dataclass(frozen=True)
class SearchResult:
    """Paths, best first.

    With fewer than were asked for, `exhausted` tells "no more exist" (proven) from "no more
    were found within the limits".
    """

    paths: tuple[RankedPath, ...]
    exhausted: bool
    stats: SearchStats
