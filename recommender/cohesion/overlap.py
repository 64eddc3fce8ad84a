"""The measures of how far two items' sessions overlap: Dice, Jaccard, cosine, conditional."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.edges import Edges
from recommender.cohesion.evidence import Evidence
from recommender.cohesion.model import Blocks
from recommender.cohesion.pairs import NearbyPairs, PairCounter, WholeSessionPairs
from recommender.cohesion.settings import CohesionSettings

Floats = NDArray[np.float64]


def overlap_edges(evidence: Evidence, settings: CohesionSettings, blocks: Blocks) -> Edges:
    edges = blocks.edges(_Overlap(_pair_counter(evidence, settings), evidence.popularity, settings))
    return edges.undirected() if settings.max_neighbours and not settings.directed else edges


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
        case other:
            raise ValueError(f"{other} is not a measure of overlap")


def _pair_counter(evidence: Evidence, settings: CohesionSettings) -> PairCounter:
    if not settings.needs_order and evidence.weights is None and evidence.owners is None:
        return WholeSessionPairs(evidence.sessions, settings.min_support)
    reach = settings.window or settings.max_session_size
    return NearbyPairs(evidence, 0 if settings.directed else reach, reach, settings.min_users)


@dataclass(frozen=True)
class _Overlap:
    counter: PairCounter
    popularity: Floats
    settings: CohesionSettings

    def entries_per_item(self) -> NDArray[np.int64]:
        return self.counter.entries_per_item()

    def __call__(self, block: range) -> Edges:
        settings = self.settings
        counts, weighted = self.counter.count(block)
        kept = np.flatnonzero(counts.data >= settings.min_support)
        rows = np.diff(kept.searchsorted(counts.indptr))
        sources = np.arange(block.start, block.stop, dtype=np.int32).repeat(rows)
        targets = counts.indices[kept].astype(np.int32, copy=False)

        # Choosing an item's strongest neighbours needs its whole row; otherwise half will do.
        whole_rows = settings.directed or settings.max_neighbours
        wanted = sources != targets if whole_rows else sources < targets
        sources, targets, kept = sources[wanted], targets[wanted], kept[wanted]

        supports = counts.data[kept]
        shared = supports.astype(np.float64) if weighted is None else weighted[kept]
        weights = weigh(shared, self.popularity[sources], self.popularity[targets], settings)
        edges = Edges(sources, targets, weights, supports).take(weights >= settings.min_weight)
        return edges.strongest(settings.max_neighbours) if settings.max_neighbours else edges
