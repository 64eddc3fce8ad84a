"""The bottleneck objective (`min`), by bisection on a threshold.

"Is there a path whose edges all gain at least t?" is a feasibility problem on a subgraph, which
falls into small components for a high t. Yes raises the cutoff to t, and no lowers the bound.
"""

from collections.abc import Iterator

import numpy as np

from recommender.jit.kernels import Longs
from recommender.paths.auto.bounds.edge_elimination import at_least
from recommender.paths.auto.lp.branch_and_cut import branch_and_cut
from recommender.paths.auto.model.objective import IMPOSSIBLE, SUM
from recommender.paths.auto.model.partial_path import PartialPath
from recommender.paths.auto.model.pool import Pool, submit
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.rounds import LEAST_EFFORT, rounds, search_briefly
from recommender.paths.auto.runtime.work_units import SPENT, charge, new_counter

TIE_BREAK_WORK = 10_000_000
LP_SHARE = 4  # Cuts refute a threshold where enumeration cannot, but each costs more.


def bisect_thresholds(state: SearchState, counter: Longs) -> Iterator[None]:
    """Bisect the gains in (cutoff, bound]. Above an undecided one first; then with more work."""
    effort = 10 * LEAST_EFFORT
    while True:
        undecided = IMPOSSIBLE
        while True:
            gains = state.core.out.gain
            charge(counter, 50_000 + 10 * len(gains))
            left = gains[(gains > max(state.cutoff, undecided)) & (gains <= state.bound)]
            if not len(left):
                break
            threshold = float(np.partition(left, len(left) // 2)[len(left) // 2])
            if not _decide(state, threshold, counter, effort):
                undecided = threshold
            yield
        if undecided == IMPOSSIBLE:
            state.limit(IMPOSSIBLE)  # No edge is left to be the worst of a better path.
            return
        effort *= 4


def prefer_heavy_steps(state: SearchState) -> None:
    """Swap a lone best path for one whose worst edge is no worse, and whose sum is high."""
    part = at_least(state.whole, float(state.pool.value[0]), new_counter())
    if part is not None:
        heavy = search_briefly(SearchState.initial(part._replace(fold=SUM), 1), TIE_BREAK_WORK)
        if heavy.has_path:
            state.pool = Pool.empty(1, part.length)
            _adopt(state, heavy.pool)


def _decide(state: SearchState, threshold: float, counter: Longs, work: int) -> bool:
    """Fill the pool with paths that reach `threshold`, or list them all. False if neither."""
    if (part := at_least(state.core, threshold, counter)) is not None:
        # Any path will do, so it may as well be sought as a sum, to which every stage applies.
        local = SearchState.initial(part._replace(fold=SUM), len(state.pool.value))
        combinatorial = rounds(local, counter, with_neighbourhoods=False)
        for stages, share in ((combinatorial, 1), (branch_and_cut(local, counter), LP_SHARE)):
            until = counter[SPENT] + share * work
            while not (local.is_proven or local.cutoff > IMPOSSIBLE or counter[SPENT] > until):
                if next(stages, "finished"):
                    break
        _adopt(state, local.pool)
        if local.cutoff > IMPOSSIBLE or not local.is_proven:
            return state.cutoff >= threshold
    gains = state.core.out.gain
    state.limit(float(gains.max(where=gains < threshold, initial=IMPOSSIBLE)))
    return True


def _adopt(state: SearchState, found: Pool) -> None:
    whole, partial = state.whole, PartialPath.on(state.whole)
    for row in found.best_first():
        submit(whole, partial, state.pool, whole.locate(found.path[row]))
