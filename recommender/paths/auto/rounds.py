"""The combinatorial search: every stage in turn, then again with more effort.

No one knows beforehand which stage an instance needs, or how much of it. Doubling gets within a
small factor of the best guess, and each round starts from a higher cutoff and a smaller graph.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from recommender.jit.kernels import Longs
from recommender.paths.auto.depth_first import search_depth_first
from recommender.paths.auto.gains import IMPOSSIBLE, SUM
from recommender.paths.auto.improve import explore, follow_walks
from recommender.paths.auto.instance import ANYWHERE, Instance
from recommender.paths.auto.meter import PATHS_BUILT, SPENT, OutOfWorkError, charge, new_meter
from recommender.paths.auto.plunge import plunge
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.reduce import reduced, within_reach
from recommender.paths.auto.region import FREE, grow_region
from recommender.paths.auto.tails import build_walks
from recommender.paths.auto.tolls import tolled_walks
from recommender.paths.auto.walks import Walks

LEAST_EFFORT = 150_000
SMALL_EFFORT = 5_000_000  # Rounds below this are mostly Python, so there should be few of them.
LEAST_REDUCING_EFFORT = 1_000_000  # Below this, the copy costs more than it saves.
MOST_WALK_ENTRIES = 36_000_000  # At 20 bytes each; a table and its mirror's may both be held.
LEAST_TOLL_STEPS = 10
OVERTIME = 8
ZOOMS = (3, 9)  # Nodes around the best path, for each of its steps.
LARGEST_ZOOM = 4_000


def rounds(progress: Progress, meter: Longs, *, zoom: bool = True) -> Iterator[None]:
    """Search for ever, pausing after each stage. The caller stops once `progress` is proven."""
    if not progress.core.start == progress.core.end == ANYWHERE:
        progress.narrow(within_reach(progress.core))
        yield
    effort = max(LEAST_EFFORT, 2 * _layer_ticks(progress.core))
    is_stuck = False
    while True:
        core, bound = progress.core, progress.bound
        # When proving has got nowhere, more of the time goes to finding paths.
        yield from _round(progress, meter, effort, effort * (4 if is_stuck else 1))
        is_stuck = progress.core is core and progress.bound == bound
        for factor in ZOOMS if zoom and progress.has_path else ():
            _zoom(progress, factor, meter, effort)
            yield
        effort *= 2 if effort > SMALL_EFFORT else 4


def search_briefly(progress: Progress, ticks: int) -> Progress:
    """Search in this thread for about `ticks`; for a few times as long, if paths are missing."""
    meter = new_meter(OVERTIME * ticks)
    with suppress(OutOfWorkError):
        for _ in rounds(progress, meter, zoom=False):
            if progress.is_proven or (meter[SPENT] > ticks and progress.cutoff > IMPOSSIBLE):
                break
    progress.paths_built = int(meter[PATHS_BUILT])
    return progress


def search_part(progress: Progress, part: Instance | None, meter: Longs, ticks: int) -> None:
    """Pool the good paths of a promising part of the graph. Its bounds are of no use outside it."""
    if part is not None:
        local, until = Progress(part, part, progress.pool, progress.bound), meter[SPENT] + ticks
        for _ in rounds(local, meter, zoom=False):
            if local.is_proven or progress.is_proven or meter[SPENT] > until:
                break


def _zoom(progress: Progress, factor: int, meter: Longs, ticks: int) -> None:
    """Search around the best path, where every stage can afford to be thorough."""
    whole = progress.whole
    size = min(factor * whole.length, LARGEST_ZOOM)
    if 2 * size < progress.core.node_count:
        path = whole.locate(progress.pool.path[progress.pool.value.argmax()])
        marks = np.full(whole.node_count, FREE, np.int32)
        region, _ = grow_region(whole, path, path[:0], size, marks)
        charge(meter, 200_000 + 3 * size**2)
        search_part(progress, whole.among(region, position=marks), meter, ticks)


def _round(progress: Progress, meter: Longs, effort: int, exploring: int) -> Iterator[None]:
    core = progress.core
    walks = _bound(progress, core, Walks.blank(core, _depth(core, effort)), meter, effort)
    yield
    follow_walks(progress, core, walks, meter, effort // 2)
    if not progress.has_path:
        plunge(core, walks, progress.pool, meter)
    yield
    explore(progress, core, walks, meter, exploring)
    yield
    _reduce(progress, core, walks, meter, effort)
    yield
    if _can_afford_tolls(progress, effort):
        smaller = progress.core
        tolled = tolled_walks(smaller, progress.cutoff, meter, effort)
        _bound(progress, smaller, tolled, meter, effort // 2)
        yield
        if tolled.opening.max() < walks.opening.max():
            core, walks = smaller, tolled
            follow_walks(progress, core, walks, meter, effort // 2)
            yield
            explore(progress, core, walks, meter, effort)
            _reduce(progress, core, walks, meter, effort)
            yield
    progress.limit(search_depth_first(core, walks, progress.pool, meter, effort))
    yield


def _layer_ticks(core: Instance) -> int:
    return 20 * core.node_count + 4 * core.size


def _depth(core: Instance, effort: int) -> int:
    """A fixed end gets a full table at any price: nothing else would lead a beam there."""
    wanted = core.length if core.end != ANYWHERE else 2 * effort // _layer_ticks(core)
    return max(1, min(wanted, core.length, MOST_WALK_ENTRIES // core.node_count))


def _can_afford_tolls(progress: Progress, effort: int) -> bool:
    core = progress.core
    steps = effort // (core.length * _layer_ticks(core))
    fits = core.length * core.node_count < MOST_WALK_ENTRIES // 4
    return core.fold == SUM and progress.cutoff > IMPOSSIBLE and fits and steps >= LEAST_TOLL_STEPS


def _bound(progress: Progress, core: Instance, walks: Walks, meter: Longs, ticks: int) -> Walks:
    build_walks(core, walks, progress.pool, meter, ticks)
    progress.limit(float(walks.opening.max()))
    return walks


def _reduce(progress: Progress, core: Instance, ahead: Walks, meter: Longs, effort: int) -> None:
    if effort < LEAST_REDUCING_EFFORT:
        return
    behind = ahead
    if not core.is_reversible:
        behind = Walks.blank(core, ahead.depth)._replace(score=ahead.score, rebate=ahead.rebate)
        build_walks(core.mirror(), behind, progress.pool, meter, 0)
    progress.narrow(reduced(core, ahead, behind, progress.cutoff, meter))
