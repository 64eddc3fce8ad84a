"""From sessions to edges, by the measure that the settings name."""

import numpy as np

from recommender.cohesion.edges import Edges
from recommender.cohesion.evidence import Evidence
from recommender.cohesion.model import Blocks, Fit
from recommender.cohesion.overlap import overlap_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings, Measure
from recommender.parallel import Workers, threads

ENTRIES_PER_BLOCK = 4_000_000


def cohesion_edges(
    sessions: Sessions,
    settings: CohesionSettings,
    workers: Workers = threads,
    entries_per_block: int = ENTRIES_PER_BLOCK,
    *,
    now: np.datetime64 | None = None,
) -> Edges:
    """The edges that pass the settings' thresholds. Undirected ones have `source < target`."""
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
