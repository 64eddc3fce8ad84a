"""The measure `transition`: what tends to follow what.

F[a, b] adds decay^(d - 1) for each play of a whose next b comes d <= window places later, and
B[a, b] does the same looking back. With C = F + reverse * B, and m[a] the plays of a,

    weight(a, b) = (C[a, b] + smoothing * sum(C[a]) / m[a] * (Q @ Q)[a, b])
                   / (m[a] + smoothing + shrink) / m[b]^damping

Q keeps the `LENDERS` largest entries of each row of C, scaled to sum to 1. So every item borrows
`smoothing` imaginary plays, which are followed by what follows its neighbours. That matters only
to rare items.
"""

import numpy as np

from recommender.cohesion.edges import Edges
from recommender.cohesion.evidence import Evidence
from recommender.cohesion.model import Blocks
from recommender.cohesion.neighbours import Counting, Neighbours, Plays, SparseRows, Weighing
from recommender.cohesion.settings import CohesionSettings

DEFAULT_WINDOW = 20
DEFAULT_NEIGHBOURS = 100
LENDERS = 50


def transition_edges(evidence: Evidence, settings: CohesionSettings, blocks: Blocks) -> Edges:
    sessions, count = evidence.sessions, evidence.sessions.item_count
    weights = None if evidence.weights is None else evidence.weights.repeat(sessions.sizes)
    plays = Plays.of(sessions, evidence.owners, weights)
    reach = min(settings.window or DEFAULT_WINDOW, sessions.sizes.max(initial=0))
    ahead = settings.decay ** np.arange(reach, dtype=np.float64)
    behind = settings.reverse * ahead if settings.reverse else ahead[:0]
    counting = Counting(ahead, behind, settings.min_support, settings.min_users)

    steps = SparseRows.empty(count)
    if settings.smoothing:
        unscaled = Weighing.scaling(count, np.zeros(0))
        best = blocks.edges(Neighbours.of(plays, counting, unscaled, LENDERS))
        shares = best.weights / np.bincount(best.sources, best.weights)[best.sources]
        steps = SparseRows.of(best._replace(weights=shares), count)
        del best

    played = plays.per_item()
    played[played == 0] = 1  # such an item has no edge to weigh
    weighing = Weighing(
        by_source=1 / (played + settings.smoothing + settings.shrink),
        by_target=np.maximum(played, 1) ** -settings.damping if settings.damping else np.zeros(0),
        borrowing=settings.smoothing / played,
        steps=steps,
        min_weight=float(settings.min_weight),
    )
    most = settings.max_neighbours or DEFAULT_NEIGHBOURS
    return blocks.edges(Neighbours.of(plays, counting, weighing, most))
