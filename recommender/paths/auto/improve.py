"""Looking for good paths: beams build them, and annealing and regrowing improve them."""

import random
from dataclasses import dataclass

import numpy as np

from recommender.jit.kernels import Ints, Longs
from recommender.paths.auto.anneal import anneal
from recommender.paths.auto.beam import NO_STEM, Style, search_beam
from recommender.paths.auto.gains import IMPOSSIBLE, SUM
from recommender.paths.auto.instance import ANYWHERE, Instance
from recommender.paths.auto.meter import SPENT
from recommender.paths.auto.pool import Pool, merge
from recommender.paths.auto.progress import Progress
from recommender.paths.auto.walks import Walks

EVERY_ARC = 2**31
PATIENCE = 3  # Strides without progress that end a climb.
LEAST_TICKS = 1_500_000  # With shorter kernel calls, the two lanes would queue for the GIL.


def follow_walks(
    progress: Progress, core: Instance, walks: Walks, meter: Longs, ticks: int
) -> None:
    """A beam steered by the walk bound, which is a fine guide wherever it is tight."""
    style = Style(foresight=core.length, fanout=_fanout(core, 16), ways=16, seed=ticks % 1009)
    search_beam(core, walks, progress.pool, meter, ticks, style)


def explore(progress: Progress, core: Instance, walks: Walks, meter: Longs, ticks: int) -> None:
    """Climb from one fresh path after another, and now and then from the best, for `ticks`."""
    dice, until = random.Random(int(meter[SPENT])), int(meter[SPENT]) + ticks
    while meter[SPENT] < until and not progress.is_proven:
        stride = max(ticks // dice.choice([3, 10, 30]), 100_000 * core.length)
        stride = min(stride, ticks // 3)
        _Climb(progress, core, walks, meter, dice, stride).run(until)


@dataclass
class _Climb:
    """Improves a path of its own, which may be far below the cutoff, in steps of `stride` ticks."""

    progress: Progress
    core: Instance
    walks: Walks
    meter: Longs
    dice: random.Random
    stride: int

    def run(self, until: int) -> None:
        progress, meter, dice = self.progress, self.meter, self.dice
        found = Pool.empty(1, self.core.length)
        if progress.has_path and dice.random() < 0.3:
            merge(found, progress.pool)
        else:
            self._grow(NO_STEM, found, self.stride)
        best = IMPOSSIBLE
        while found.value[0] > IMPOSSIBLE:
            if found.value[0] > best:
                best, give_up = found.value[0], min(until, meter[SPENT] + PATIENCE * self.stride)
                merge(progress.pool, found)
            if meter[SPENT] >= give_up or progress.is_proven:
                return
            # Few stems lead anywhere better, so it pays to try many, most of them cheaply.
            if self.core.fold == SUM and dice.random() < 0.2:
                self._anneal(found)
            else:
                ticks = self.stride // dice.choice([1, 4, 16, 16])
                ticks = max(ticks, min(self.stride, LEAST_TICKS))
                self._grow(self._stem(found.path[0]), found, ticks)

    def _anneal(self, found: Pool) -> None:
        whole, dice = self.progress.whole, self.dice
        heat, seed = dice.choice([0.15, 0.3, 0.6]), dice.getrandbits(20)
        anneal(whole, whole.locate(found.path[0]), found, self.meter, self.stride, heat, seed)

    def _grow(self, stem: Ints, found: Pool, ticks: int) -> None:
        core, dice = self.core, self.dice
        foresight = dice.choice([0, 2, core.length]) if core.end == ANYWHERE else core.length
        fanout, ways = _fanout(core, dice.choice([16, 48])), dice.choice([4, 16, 32])
        style = Style(foresight, fanout, ways, dice.getrandbits(20), stem)
        search_beam(self._paced(), self.walks, found, self.meter, ticks, style)

    def _stem(self, labels: Ints) -> Ints:
        """A stretch of a path, to be the beginning of a new one."""
        core, dice = self.core, self.dice
        if core.is_reversible and dice.random() < 0.5:
            labels = labels[::-1]
        first = dice.randrange(core.length) if core.start == ANYWHERE and dice.random() < 0.5 else 0
        return core.locate(labels[first : dice.randint(first + 1, core.length)])

    def _paced(self) -> Instance:
        """Ration the budgets along the path. A beam would spend them early, and then starve."""
        core, allowance = self.core, self.core.quotas.allowance
        if not allowance.size:
            return core
        lead, size = self.dice.choice([0, 1, 3]), core.length + 1
        ration = np.outer(np.arange(1 + lead, 1 + lead + size) / (size + lead), allowance[-1])
        return core._replace(quotas=core.quotas._replace(allowance=np.minimum(allowance, ration)))


def _fanout(core: Instance, arcs: int) -> int:
    """Arcs come best first, so the first few will do, unless something else decides their worth."""
    return EVERY_ARC if core.score.any() or core.end != ANYWHERE else arcs
