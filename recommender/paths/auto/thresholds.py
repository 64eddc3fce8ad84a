"""The second lane for paths whose worst edge counts: ask for any path above a threshold.

Above a high threshold the graph falls into small pieces, in which a path is soon found or ruled
out. Either answer halves the range between the cutoff and the bound.
"""

from collections.abc import Iterator

import numpy as np

from recommender.jit.kernels import Longs
from recommender.paths.auto.gains import IMPOSSIBLE, SUM
from recommender.paths.auto.meter import SPENT, charge, new_meter
from recommender.paths.auto.pool import Pool, submit
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.reduce import at_least
from recommender.paths.auto.rounds import LEAST_EFFORT, rounds, search_briefly
from recommender.paths.auto.trail import Trail

TIE_BREAK_TICKS = 10_000_000


def bisect_thresholds(progress: Progress, meter: Longs) -> Iterator[None]:
    """Work upwards from a question left open to easier ones; then ask again with more effort."""
    effort = 10 * LEAST_EFFORT
    while True:
        undecided = IMPOSSIBLE
        while True:
            gains = progress.core.out.gain
            charge(meter, 50_000 + 10 * len(gains))
            left = gains[(gains > max(progress.cutoff, undecided)) & (gains <= progress.bound)]
            if not len(left):
                break
            threshold = float(np.partition(left, len(left) // 2)[len(left) // 2])
            if not _decide(progress, threshold, meter, effort):
                undecided = threshold
            yield
        if undecided == IMPOSSIBLE:
            progress.limit(IMPOSSIBLE)  # No edge is left to be the worst of a better path.
            return
        effort *= 4


def prefer_heavy_steps(progress: Progress) -> None:
    """Swap a lone best path for one whose worst edge is no worse, and whose sum is high."""
    part = at_least(progress.whole, float(progress.pool.value[0]), new_meter())
    if part is not None:
        heavy = search_briefly(Progress.at_outset(part._replace(fold=SUM), 1), TIE_BREAK_TICKS)
        if heavy.has_path:
            progress.pool = Pool.empty(1, part.length)
            _adopt(progress, heavy.pool)


def _decide(progress: Progress, threshold: float, meter: Longs, ticks: int) -> bool:
    """Fill the pool with paths that reach `threshold`, or list them all. False if neither."""
    part, until = at_least(progress.core, threshold, meter), meter[SPENT] + ticks
    if part is not None:
        # Any path will do, so it may as well be sought as a sum, to which every stage applies.
        local = Progress.at_outset(part._replace(fold=SUM), len(progress.pool.value))
        for _ in rounds(local, meter, zoom=False):
            if local.is_proven or local.cutoff > IMPOSSIBLE or meter[SPENT] > until:
                break
        _adopt(progress, local.pool)
        if local.cutoff > IMPOSSIBLE or not local.is_proven:
            return progress.cutoff >= threshold
    gains = progress.core.out.gain
    progress.limit(float(gains.max(where=gains < threshold, initial=IMPOSSIBLE)))
    return True


def _adopt(progress: Progress, found: Pool) -> None:
    whole, trail = progress.whole, Trail.on(progress.whole)
    for row in found.best_first():
        submit(whole, trail, progress.pool, whole.locate(found.path[row]))
