"""The combinatorial search: every stage in turn, then again with twice the effort.

No one knows beforehand which stage an instance needs, or how much of it. Doubling gets within a
small factor of the best guess, and each round starts from a higher cutoff and a smaller graph.
"""

from collections.abc import Iterator
from contextlib import suppress

from recommender.paths.auto.depth_first import search_depth_first
from recommender.paths.auto.gains import IMPOSSIBLE, SUM
from recommender.paths.auto.improve import explore, follow_walks
from recommender.paths.auto.instance import ANYWHERE, Instance
from recommender.paths.auto.jit import Longs
from recommender.paths.auto.meter import OutOfWorkError, charge, new_meter
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.reduce import reduced, within_reach
from recommender.paths.auto.tails import build_walks
from recommender.paths.auto.tolls import tolled_walks
from recommender.paths.auto.walks import Walks

LEAST_EFFORT = 200_000
MOST_WALK_ENTRIES = 36_000_000  # At 20 bytes each; a table and its mirror's may both be held.
LEAST_TOLL_STEPS = 10


def rounds(progress: Progress, meter: Longs) -> Iterator[None]:
    """Search for ever, pausing after each stage. The caller stops once `progress` is proven."""
    if not progress.core.start == progress.core.end == ANYWHERE:
        progress.narrow(within_reach(progress.core))
        yield
    effort = max(LEAST_EFFORT, progress.core.size)
    while True:
        yield from _round(progress, meter, effort)
        effort *= 2


def search_briefly(progress: Progress, ticks: int) -> Progress:
    """Search in this thread, until there is a proof or `ticks` are spent."""
    with suppress(OutOfWorkError):
        for _ in rounds(progress, new_meter(ticks)):
            if progress.is_proven:
                break
    return progress


def _round(progress: Progress, meter: Longs, effort: int) -> Iterator[None]:
    core = progress.core
    walks = _bound(progress, core, Walks.blank(core, _depth(core, effort)), meter, effort)
    yield
    follow_walks(progress, core, walks, meter, effort // 2)
    yield
    explore(progress, core, walks, meter, effort)
    yield
    _reduce(progress, core, walks, meter)
    yield
    if _can_afford_tolls(progress, effort):
        smaller = progress.core
        tolled = tolled_walks(smaller, progress.cutoff, meter, effort)
        _bound(progress, smaller, tolled, meter, effort // 2)
        yield
        if tolled.opening.max() < walks.opening.max():
            core, walks = smaller, tolled
            follow_walks(progress, core, walks, meter, effort // 2)
            _reduce(progress, core, walks, meter)
            yield
    progress.limit(search_depth_first(core, walks, progress.pool, meter, effort))
    charge(meter, 20_000)
    yield


def _layer_ticks(core: Instance) -> int:
    return 8 * core.node_count + 2 * core.size


def _depth(core: Instance, effort: int) -> int:
    """A fixed end gets a full table at any price: nothing else would lead a beam there."""
    wanted = core.length if core.end != ANYWHERE else effort // _layer_ticks(core)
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


def _reduce(progress: Progress, core: Instance, ahead: Walks, meter: Longs) -> None:
    behind = ahead
    if not core.is_reversible:
        behind = Walks.blank(core, ahead.depth)._replace(score=ahead.score, rebate=ahead.rebate)
        build_walks(core.mirror(), behind, progress.pool, meter, 0)
    progress.narrow(reduced(core, ahead, behind, progress.cutoff, meter))
