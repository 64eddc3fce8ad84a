"""From sessions to edges, in blocks, so that memory follows the edges kept and not all pairs."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from recommender.cohesion.edges import Edges, concatenate
from recommender.cohesion.measures import weigh
from recommender.cohesion.pairs import NearbyPairs, PairCounter, WholeSessionPairs
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.parallel import Workers, threads

ENTRIES_PER_BLOCK = 4_000_000


def cohesion_edges(
    sessions: Sessions,
    settings: CohesionSettings,
    workers: Workers = threads,
    entries_per_block: int = ENTRIES_PER_BLOCK,
) -> Edges:
    """The edges that pass the settings' thresholds. Undirected ones have `source < target`."""
    sessions = sessions.select(~oversized(sessions, settings))
    counter = _pair_counter(sessions, settings)
    blocks = _blocks(counter.entries_per_item(), entries_per_block)
    weigher = _BlockWeigher(counter, sessions.popularity.astype(np.float64), settings)
    edges = concatenate(workers(weigher, blocks))
    return edges.undirected() if settings.max_neighbours and not settings.directed else edges


def oversized(sessions: Sessions, settings: CohesionSettings) -> NDArray[np.bool_]:
    """The sessions that are skipped: pairs grow with the square of a session's size."""
    return sessions.sizes > settings.max_session_size


def _pair_counter(sessions: Sessions, settings: CohesionSettings) -> PairCounter:
    if not settings.needs_order:
        return WholeSessionPairs(sessions, settings.min_support)
    reach = settings.window or settings.max_session_size
    return NearbyPairs(sessions, before=0 if settings.directed else reach, after=reach)


def _blocks(entries_per_item: NDArray[np.int64], entries_per_block: int) -> list[range]:
    block_of_item = np.cumsum(entries_per_item) // entries_per_block
    starts = np.flatnonzero(np.diff(block_of_item, prepend=-1)).tolist()
    return [range(*ends) for ends in pairwise([*starts, len(entries_per_item)])]


@dataclass(frozen=True)
class _BlockWeigher:
    """Gives the edges out of one block of items."""

    counter: PairCounter
    popularity: NDArray[np.float64]
    settings: CohesionSettings

    def __call__(self, block: range) -> Edges:
        settings = self.settings
        counts = self.counter.count(block)
        counts.data[counts.data < settings.min_support] = 0
        counts.eliminate_zeros()
        sources = np.arange(block.start, block.stop, dtype=np.int32).repeat(np.diff(counts.indptr))
        targets = counts.indices.astype(np.int32, copy=False)

        # Choosing an item's strongest neighbours needs its whole row; otherwise half will do.
        whole_rows = settings.directed or settings.max_neighbours
        wanted = sources != targets if whole_rows else sources < targets
        sources, targets, shared = sources[wanted], targets[wanted], counts.data[wanted]

        weights = weigh(
            shared.astype(np.float64), self.popularity[sources], self.popularity[targets], settings
        )
        edges = Edges(sources, targets, weights, shared).take(weights >= settings.min_weight)
        return edges.strongest(settings.max_neighbours) if settings.max_neighbours else edges
