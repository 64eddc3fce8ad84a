"""Looking for good paths: beams build them, and annealing polishes them."""

import random

import numpy as np

from recommender.paths.auto.anneal import anneal
from recommender.paths.auto.beam import Style, search_beam
from recommender.paths.auto.gains import SUM
from recommender.paths.auto.instance import ANYWHERE, Instance
from recommender.paths.auto.jit import Ints, Longs
from recommender.paths.auto.meter import SPENT
from recommender.paths.auto.pool import Pool, merge
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.tails import build_walks
from recommender.paths.auto.walks import Walks

TICKS_PER_STATE = 1_000
EVERY_ARC = 2**31


def follow_walks(
    progress: Progress, core: Instance, walks: Walks, meter: Longs, ticks: int
) -> None:
    """A beam steered by the walk bound, which is a fine guide wherever it is tight."""
    style = Style(foresight=core.length, fanout=_fanout(core, 16), seed=ticks % 1009)
    search_beam(core, walks, progress.pool, meter, _width(core, ticks), style)


def explore(progress: Progress, core: Instance, walks: Walks, meter: Longs, ticks: int) -> None:
    """Short-sighted beams of varied styles, each followed by annealing, for about `ticks`."""
    dice, until = random.Random(int(meter[SPENT])), meter[SPENT] + ticks
    while meter[SPENT] < until and not progress.is_proven:
        share = min(ticks, dice.choice([300_000, 1_000_000, 4_000_000]) * core.length) // 2
        foresight = dice.choice([0, 1, 2]) if core.end == ANYWHERE else core.length
        style = Style(foresight, _fanout(core, dice.choice([16, 48])), dice.getrandbits(20))
        found = Pool.empty(1, core.length)
        search_beam(_paced(core, dice), walks, found, meter, _width(core, share), style)
        merge(progress.pool, found)
        source = found if len(found.best_first()) and dice.random() < 0.7 else progress.pool
        for row in source.best_first()[:1]:
            polish(progress, source.path[row], meter, share, dice)


def explore_among(progress: Progress, part: Instance | None, meter: Longs, ticks: int) -> None:
    """Explore a promising part of the graph by itself."""
    if part is not None:
        walks = Walks.blank(part, min(2, part.length) if part.end == ANYWHERE else part.length)
        explore(progress, part, build_walks(part, walks, progress.pool, meter, 0), meter, ticks)


def polish(progress: Progress, labels: Ints, meter: Longs, ticks: int, dice: random.Random) -> None:
    whole = progress.whole
    if whole.fold == SUM and not progress.is_proven:
        heat, seed = dice.choice([0.15, 0.3, 0.6]), dice.getrandbits(20)
        anneal(whole, whole.locate(labels), progress.pool, meter, ticks, heat, seed)


def _width(core: Instance, ticks: int) -> int:
    return max(8, ticks // (core.length * (TICKS_PER_STATE + 5 * core.length)))


def _fanout(core: Instance, arcs: int) -> int:
    """Arcs come best first, so the first few will do, unless something else decides their worth."""
    return EVERY_ARC if core.score.any() or core.end != ANYWHERE else arcs


def _paced(core: Instance, dice: random.Random) -> Instance:
    """Ration the budgets along the path. A beam would spend them early, and then starve."""
    allowance = core.quotas.allowance
    if not allowance.size:
        return core
    lead, size = dice.choice([0, 1, 3]), core.length + 1
    ration = np.outer(np.arange(1 + lead, 1 + lead + size) / (size + lead), allowance[-1])
    return core._replace(quotas=core.quotas._replace(allowance=np.minimum(allowance, ration)))
