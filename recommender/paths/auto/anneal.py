"""Simulated annealing, for sums: take any move that gains, and losses ever less often."""

import math

import numpy as np

from recommender.jit.kernels import Ints, Longs, inner, kernel
from recommender.paths.auto.chance import below, scramble
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.meter import CALL_TICKS, SPENT, charge, spend
from recommender.paths.auto.moves import OUTSIDE, Tour, propose, reaches, spell
from recommender.paths.auto.pool import Pool, offer
from recommender.paths.auto.trail import Trail, lay, pop

COOLING = 0.1  # The last temperature, as a share of the first.
MOVES_PER_BATCH = 64


def anneal(
    instance: Instance, path: Ints, pool: Pool, meter: Longs, ticks: int, heat: float, seed: int
) -> None:
    """Wander from `path` for `ticks`, starting at `heat` times the spread of its steps."""
    size = instance.length + 1
    tour = Tour(
        node=np.zeros(size + 1, np.int32),
        place=np.full(instance.node_count, OUTSIDE, np.int32),
        gains=np.zeros(size + 1),
        scores=np.zeros(size + 2),
        pieces=np.zeros((4, 2), np.int64),
        draft=path.copy(),
    )
    _wander(instance, Trail.on(instance), pool, tour, meter, ticks, heat, seed)
    charge(meter, CALL_TICKS)


@kernel
def _wander(
    instance: Instance,
    trail: Trail,
    pool: Pool,
    tour: Tour,
    meter: Longs,
    ticks: int,
    heat: float,
    seed: int,
) -> None:
    length, began = instance.length, meter[SPENT]
    if not _adopt(instance, trail, pool, tour, meter):
        return
    spread = 0.0
    for position in range(length):
        step = tour.gains[position + 1] - tour.gains[position]
        spread += abs(step - tour.gains[length] / length) / length
        score = instance.score[tour.node[position]]
        spread += abs(score - tour.scores[length + 1] / (length + 1)) / length
    bits = scramble(seed)
    while meter[SPENT] < began + ticks and not spend(meter, 100 * MOVES_PER_BATCH):
        temperature = heat * spread * COOLING ** ((meter[SPENT] - began) / ticks)
        for _ in range(MOVES_PER_BATCH):
            bits = scramble(bits)
            count = propose(instance, tour, bits)
            if count == 0:
                continue
            luck = -math.log((below(1 << 20, scramble(~bits)) + 1) / (1 << 20))
            needed = tour.gains[length] + tour.scores[length + 1] - temperature * luck
            if reaches(instance, tour, count, needed):
                spell(tour, count)
                _adopt(instance, trail, pool, tour, meter)


@inner
def _adopt(instance: Instance, trail: Trail, pool: Pool, tour: Tour, meter: Longs) -> bool:
    """Make the draft the current path and offer it, if it keeps the quotas."""
    size = instance.length + 1
    laid = lay(instance, trail, tour.draft)
    spend(meter, 20 * laid)
    if laid == size:
        for position in range(size):
            tour.place[tour.node[position]] = OUTSIDE
        for position in range(size):
            node = tour.node[position] = tour.draft[position]
            tour.place[node] = position
            tour.scores[position + 1] = tour.scores[position] + instance.score[node]
            if position > 0:
                gain = instance.out.gain[trail.arc[position]]
                tour.gains[position] = tour.gains[position - 1] + gain
        if tour.gains[size - 1] + tour.scores[size] > pool.cutoff[0]:
            spend(meter, offer(instance, trail, pool))
    pop(instance, trail, 0, laid - 1)
    return laid == size
