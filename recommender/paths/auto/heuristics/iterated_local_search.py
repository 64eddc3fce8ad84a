"""Iterated local search: rebuild a path from a random segment by beam search, or anneal it."""

import random
from dataclasses import dataclass

from recommender.jit.kernels import Ints, Longs
from recommender.paths.auto.bounds.walk_relaxation import WalkTable
from recommender.paths.auto.heuristics.beam_search import (
    EVERY_ARC,
    NO_PREFIX,
    BeamSettings,
    search_beam,
)
from recommender.paths.auto.heuristics.two_opt_annealing import anneal
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.pool import Pool, merge
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.model.traits import Trait, traits_of
from recommender.paths.auto.runtime.work_units import SPENT
from recommender.paths.auto.stages import Stage

PATIENCE = 3  # Strides without progress that end a descent.
LEAST_WORK = 1_500_000  # With shorter kernel calls, the two workers would queue for the GIL.


def guided_beam(
    state: SearchState, core: Instance, walks: WalkTable, counter: Longs, work: int
) -> None:
    """A beam steered by the walk bound, which is a fine guide wherever it is tight."""
    settings = BeamSettings(
        lookahead=core.length, fanout=_fanout(core, 16), ways=16, seed=work % 1009
    )
    search_beam(core, walks, state.pool, counter, work, settings)


def iterated_local_search(
    state: SearchState, core: Instance, walks: WalkTable, counter: Longs, work: int
) -> None:
    """Restart from a new beam's path, or now and then from the incumbent, for `work`."""
    rng, until = random.Random(int(counter[SPENT])), int(counter[SPENT]) + work
    while counter[SPENT] < until and not state.is_proven:
        stride = max(work // rng.choice([3, 10, 30]), 100_000 * core.length)
        stride = min(stride, work // 3)
        _LocalSearch(state, core, walks, counter, rng, stride).run(until)


@dataclass
class _LocalSearch:
    """Improves a path of its own, which may be far below the cutoff, in steps of `stride` units."""

    state: SearchState
    core: Instance
    walks: WalkTable
    counter: Longs
    rng: random.Random
    stride: int

    def run(self, until: int) -> None:
        state, counter, rng = self.state, self.counter, self.rng
        found = Pool.empty(1, self.core.length)
        if state.has_path and rng.random() < 0.3:
            merge(found, state.pool)
        else:
            self._rebuild(NO_PREFIX, found, self.stride)
        best = IMPOSSIBLE
        while found.value[0] > IMPOSSIBLE:
            if found.value[0] > best:
                best, give_up = found.value[0], min(until, counter[SPENT] + PATIENCE * self.stride)
                merge(state.pool, found)
            if counter[SPENT] >= give_up or state.is_proven:
                return
            # Few prefixes lead anywhere better, so it pays to try many, most of them cheaply.
            if Stage.ANNEALING.supports(self.core) and rng.random() < 0.2:
                self._anneal(found)
            else:
                work = self.stride // rng.choice([1, 4, 16, 16])
                work = max(work, min(self.stride, LEAST_WORK))
                self._rebuild(self._prefix(found.path[0]), found, work)

    def _anneal(self, found: Pool) -> None:
        whole, rng = self.state.whole, self.rng
        heat, seed = rng.choice([0.15, 0.3, 0.6]), rng.getrandbits(20)
        anneal(whole, whole.locate(found.path[0]), found, self.counter, self.stride, heat, seed)

    def _rebuild(self, prefix: Ints, found: Pool, work: int) -> None:
        core, rng = self.core, self.rng
        lookahead = rng.choice([0, 2, core.length]) if core.end == ANYWHERE else core.length
        fanout, ways = _fanout(core, rng.choice([16, 48])), rng.choice([4, 16, 32])
        settings = BeamSettings(lookahead, fanout, ways, rng.getrandbits(20), prefix)
        search_beam(self._with_paced_budgets(), self.walks, found, self.counter, work, settings)

    def _prefix(self, labels: Ints) -> Ints:
        """A random segment of a path, to be the beginning of a new one."""
        core, rng = self.core, self.rng
        if Trait.REVERSIBLE in traits_of(core) and rng.random() < 0.5:
            labels = labels[::-1]
        first = rng.randrange(core.length) if core.start == ANYWHERE and rng.random() < 0.5 else 0
        return core.locate(labels[first : rng.randint(first + 1, core.length)])

    def _with_paced_budgets(self) -> Instance:
        """Limit spending in proportion to position, or a beam would exhaust the budgets early."""
        core, constraints = self.core, self.core.constraints
        if not constraints.allowance.size:
            return core
        allowance = constraints.paced(lead=self.rng.choice([0, 1, 3]))
        return core._replace(constraints=constraints._replace(allowance=allowance))


def _fanout(core: Instance, arcs: int) -> int:
    """Arcs come best first, so the first few will do, unless something else decides their worth."""
    has_target = core.end != ANYWHERE or len(core.constraints.required)
    has_scores = core.score.any() or Trait.POSITION_FREE not in traits_of(core)
    return EVERY_ARC if has_scores or has_target else arcs
