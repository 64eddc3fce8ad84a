"""From sessions to edges, by the measure that the settings name."""

import numpy as np

from recommender.cohesion.edges import Edges
from recommender.cohesion.evidence import Evidence
from recommender.cohesion.model import Blocks, Fit
from recommender.cohesion.overlap import overlap_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings, Measure
from recommender.parallel import Workers, threads, worker_count

# Blocks are smaller where there are more workers, so that memory does not grow with the cores.
ENTRIES_AT_ONCE = 8_000_000
ENTRIES_PER_BLOCK = (500_000, 4_000_000)


def cohesion_edges(
    sessions: Sessions,
    settings: CohesionSettings,
    workers: Workers = threads,
    entries_per_block: int | None = None,
    *,
    now: np.datetime64 | None = None,
) -> Edges:
    """The edges that pass the settings' thresholds. Undirected ones have `source < target`."""
    if entries_per_block is None:
        entries_per_block = int(np.clip(ENTRIES_AT_ONCE // worker_count(), *ENTRIES_PER_BLOCK))
    evidence = Evidence.of(sessions, settings, now)
    return _fit(settings.measure)(evidence, settings, Blocks(workers, entries_per_block))


def _fit(measure: Measure) -> Fit:
    """The compiled measures are imported only when asked for, because Numba is slow to load."""
    match measure:
        case "transition":
            from recommender.cohesion.transition import transition_edges

            return transition_edges
        case "slim":
            from recommender.cohesion.slim import slim_edges

            return slim_edges
        case _:
            return overlap_edges
