"""The measures of how far two items' sessions overlap: Dice, Jaccard, cosine, conditional."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.edges import Edges
from recommender.cohesion.evidence import Evidence
from recommender.cohesion.model import Blocks, Model
from recommender.cohesion.overlap_formulas import formula_of, weigh
from recommender.cohesion.pairs import NearbyPairs, PairCounter, WholeSessionPairs
from recommender.cohesion.settings import CohesionSettings

Floats = NDArray[np.float64]

# With fewer pairs, SciPy has finished counting before Numba would have loaded.
LEAST_PAIRS_TO_COMPILE_FOR = 20_000_000


def overlap_edges(evidence: Evidence, settings: CohesionSettings, blocks: Blocks) -> Edges:
    counter, popularity = _pair_counter(evidence, settings), evidence.popularity
    model: Model = _Overlap(counter, popularity, settings)
    is_large = np.square(evidence.sessions.sizes).sum() >= LEAST_PAIRS_TO_COMPILE_FOR
    if is_large and settings.max_neighbours and isinstance(counter, WholeSessionPairs):
        from recommender.cohesion.nearest import NearestByOverlap  # only now is Numba needed

        model = NearestByOverlap.of(counter, popularity, settings)
    edges = blocks.edges(model)
    return edges.undirected() if settings.max_neighbours and not settings.directed else edges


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

        # Choosing an item's strongest neighbours needs its whole row. Otherwise one triangle of the
        # symmetric matrix is enough.
        whole_rows = settings.directed or settings.max_neighbours
        wanted = sources != targets if whole_rows else sources < targets
        sources, targets, kept = sources[wanted], targets[wanted], kept[wanted]

        supports = counts.data[kept]
        shared = supports.astype(np.float64) if weighted is None else weighted[kept]
        first, second = self.popularity[sources], self.popularity[targets]
        weights = weigh(shared, first, second, formula_of(settings), settings.shrink)
        edges = Edges(sources, targets, weights, supports).take(weights >= settings.min_weight)
        return edges.strongest(settings.max_neighbours) if settings.max_neighbours else edges
