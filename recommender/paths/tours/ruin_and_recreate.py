"""One move of the annealing: take strings of nearby visits out, then insert what pays best.

After Christiaens and Vanden Berghe's slack induction by string removals, with optional visits.
A draft always keeps its windows, its spacing and each sum's most. It may lack a break or fall short
of a least, at a penalty.
"""

from typing import NamedTuple, Self

import numpy as np

from recommender.jit.kernels import (
    FloatGrid,
    Floats,
    IntGrid,
    Ints,
    Longs,
    inlined,
    inner,
    unsigned,
)
from recommender.paths.auto.runtime.random_numbers import splitmix
from recommender.paths.tours.problem import (
    FIRST_VISIT,
    NEVER,
    SIGHT,
    Orienteering,
    Routes,
    count_in,
    earliest_start,
    has_room,
    is_spaced,
    latest_start,
)

UNVISITED, WAITING, DROPPED = -1, -2, -3  # in place of a day; the last two only within a move
WORK, DRAWS, WAITING_COUNT = range(3)
LONGEST_STRING, MEAN_REMOVED, NEAR_CANDIDATES, RANDOM_CANDIDATES = 10, 10, 12, 6


class Terrain(NamedTuple):
    """The problem as the moves read it. `into` is the transpose of the durations, `onward`.

    A step's duration is the stay before it and its travel. `near` has the visits by distance from
    each node, and `urns` those to draw at random, of each kind.
    """

    onward: FloatGrid
    into: FloatGrid
    near: IntGrid
    urns: IntGrid
    has_cohesion: bool
    penalty: float


class Draft(NamedTuple):
    """A trip, with the earliest and the latest time at which each of its visits could begin."""

    routes: Routes
    earliest: FloatGrid
    latest: FloatGrid
    day_of: Ints
    place_of: Ints
    has_break: IntGrid
    used: Floats
    score: Floats  # by day
    busy: Floats  # the minutes of each day's stays and travel

    @classmethod
    def of(cls, problem: Orienteering) -> Self:
        days, count = problem.days, problem.node_count
        day_of, place_of = np.full((2, count), UNVISITED, np.int32)
        (earliest, latest), (score, busy) = np.zeros((2, days, count)), np.zeros((2, days))
        has_break, used = (
            np.zeros((days, problem.breaks), np.int32),
            np.zeros_like(problem.totals.least),
        )
        return cls(
            Routes.of(problem), earliest, latest, day_of, place_of, has_break, used, score, busy
        )


class Waiting(NamedTuple):
    """The candidates for insertion. `gain` and `minutes` are those of each one's best place."""

    node: Ints
    gain: Floats
    minutes: Floats
    noise: Floats
    counters: Longs

    @classmethod
    def of(cls, problem: Orienteering) -> Self:
        gain, minutes, noise = np.zeros((3, problem.node_count))
        return cls(
            np.zeros(2 * problem.node_count, np.int32), gain, minutes, noise, np.zeros(3, int)
        )


@inlined
def chance(waiting: Waiting) -> float:
    """From 0 to below 1."""
    waiting.counters[DRAWS] += 1
    return (splitmix(waiting.counters[DRAWS]) >> 9) * 2.0**-53


@inlined
def _below(waiting: Waiting, count: int) -> int:
    return int(chance(waiting) * count)


@inlined
def _enlist(draft: Draft, waiting: Waiting, node: int) -> None:
    draft.day_of[node], waiting.node[waiting.counters[WAITING_COUNT]] = WAITING, node
    waiting.counters[WAITING_COUNT] += 1


@inlined
def mark_visit(problem: Orienteering, draft: Draft, day: int, node: int, times: int) -> None:
    count_in(problem.totals, draft.used, node, times)
    if problem.kind[node] != SIGHT:
        draft.has_break[day, problem.kind[node]] += times


@inner
def settle(
    problem: Orienteering, terrain: Terrain, draft: Draft, waiting: Waiting, day: int
) -> None:
    """Time a day, without the visits that are marked as dropped and those that no longer fit."""
    route, earliest, latest = draft.routes.node[day], draft.earliest[day], draft.latest[day]
    slots, old_size, size = day * len(problem.stay), draft.routes.size[day], 1
    for place in range(1, old_size):
        node, is_end = route[place], place == old_size - 1
        while True:
            arrival = earliest[size - 1] + terrain.onward[route[size - 1], node]
            start = earliest_start(problem.windows, slots + node, arrival)
            if start < NEVER or size == 1 or not is_end:
                break
            size -= 1
            mark_visit(problem, draft, day, route[size], -1)
            _enlist(draft, waiting, route[size])
        fits = start < NEVER and is_spaced(problem, route, size, node)
        if is_end or (fits and draft.day_of[node] == day):
            route[size], earliest[size], draft.place_of[node] = node, start, size
            size += 1
        else:
            mark_visit(problem, draft, day, node, -1)
            _enlist(draft, waiting, node)

    score = busy = 0.0
    latest[size - 1] = latest_start(problem.windows, slots + route[size - 1], NEVER)
    for place in range(size - 2, -1, -1):
        node, after = route[place], route[place + 1]
        minutes = terrain.onward[node, after]
        latest[place] = latest_start(problem.windows, slots + node, latest[place + 1] - minutes)
        busy += minutes
        score += problem.score[node] + (
            problem.cohesion[node, after] if terrain.has_cohesion else 0
        )
    draft.routes.size[day], draft.score[day], draft.busy[day] = size, score, busy
    waiting.counters[WORK] += 60 + 14 * old_size


@inner
def ruin(problem: Orienteering, terrain: Terrain, draft: Draft, waiting: Waiting) -> None:
    """Around one or two random nodes. What is removed waits, with the unvisited that are near."""
    visits = len(problem.stay) - FIRST_VISIT
    for _ in range(1 + (chance(waiting) < 0.5)):
        centre = FIRST_VISIT + _below(waiting, visits)
        if chance(waiting) < 0.15:
            _reverse(terrain, draft, waiting, centre)
        left, enlisted = 1 + _below(waiting, MEAN_REMOVED), 0
        for node in terrain.near[centre]:
            if draft.day_of[node] >= 0 and left > 0:
                left -= _drop_string(draft, waiting, node, min(left, LONGEST_STRING))
            elif draft.day_of[node] == UNVISITED and enlisted < NEAR_CANDIDATES:
                if problem.kind[node] == SIGHT or chance(waiting) < 0.25:
                    _enlist(draft, waiting, node)
                    enlisted += 1
            elif left <= 0 and enlisted >= NEAR_CANDIDATES:
                break
            waiting.counters[WORK] += 3
    for day in range(problem.days):
        settle(problem, terrain, draft, waiting, day)
    for draw in range(RANDOM_CANDIDATES * len(terrain.urns)):
        node = terrain.urns[draw // RANDOM_CANDIDATES, _below(waiting, terrain.urns.shape[1])]
        if draft.day_of[node] == UNVISITED:
            _enlist(draft, waiting, node)


@inner
def _drop_string(draft: Draft, waiting: Waiting, node: int, most: int) -> int:
    day = draft.day_of[node]
    visits = draft.routes.size[day] - 2
    length = 1 + _below(waiting, min(most, visits))
    first = min(max(draft.place_of[node] - _below(waiting, length), 1), visits - length + 1)
    for place in range(first, first + length):
        draft.day_of[draft.routes.node[day, place]] = DROPPED
    return length


@inner
def _reverse(terrain: Terrain, draft: Draft, waiting: Waiting, node: int) -> None:
    """A 2-opt move that joins the node to a near one, which insertions alone would rarely make."""
    other = terrain.near[node, _below(waiting, min(8, terrain.near.shape[1]))]
    day = draft.day_of[node]
    if day < 0 or draft.day_of[other] != day:
        return
    route, shift = draft.routes.node[day], _below(waiting, 2)
    low = min(draft.place_of[node], draft.place_of[other]) + shift
    high = max(draft.place_of[node], draft.place_of[other]) + shift - 1
    while low < high:
        route[low], route[high] = route[high], route[low]
        draft.place_of[route[low]], draft.place_of[route[high]] = low, high
        low, high = low + 1, high - 1


class Greed(NamedTuple):
    """A place is worth its gain less `rate` times its minutes. A wait counts in part."""

    rate: float
    wait_share: float


@inlined
def _best_place(
    problem: Orienteering,
    terrain: Terrain,
    draft: Draft,
    greed: Greed,
    node: int,
    day: int,
    first: int,
    stop: int,
) -> tuple[int, float, float]:
    """The best place for a visit, from `first` to before `stop`; its gain, and its minutes."""
    best, best_gain, best_minutes = -1, 0.0, NEVER
    route, earliest, latest = draft.routes.node[day], draft.earliest[day], draft.latest[day]
    onward, into, slot = terrain.onward[node], terrain.into[node], day * len(problem.stay) + node
    for place in range(first, stop):
        before, after = unsigned(route[unsigned(place - 1)]), unsigned(route[unsigned(place)])
        arrival = earliest[unsigned(place - 1)] + into[before]
        if arrival + onward[after] > latest[unsigned(place)]:
            continue
        start = earliest_start(problem.windows, slot, arrival)
        if start + onward[after] > latest[unsigned(place)]:
            continue
        minutes = into[before] + onward[after] - terrain.onward[before, after]
        minutes += greed.wait_share * (start - arrival)
        gain = problem.score[node]
        if terrain.has_cohesion:
            cohesion = problem.cohesion
            gain += cohesion[before, node] + cohesion[node, after] - cohesion[before, after]
        if gain - greed.rate * minutes > best_gain - greed.rate * best_minutes:
            fits = is_spaced(problem, route, place, node)
            for ahead in range(min(problem.widest_gap, draft.routes.size[day] - place)):
                fits &= problem.apart[node, route[place + ahead]] <= ahead
            if fits:
                best, best_gain, best_minutes = place, gain, minutes
    return best, best_gain, best_minutes


@inner
def _appraise(
    problem: Orienteering, terrain: Terrain, draft: Draft, waiting: Waiting, greed: Greed, node: int
) -> tuple[int, int]:
    """Find the node's best day and place, or -1 for both."""
    best_day = best_place = -1
    gain, minutes, kind = 0.0, NEVER, problem.kind[node]
    for day in range(problem.days if has_room(problem.totals, draft.used, node) else 0):
        if kind == SIGHT or not draft.has_break[day, kind]:
            size = draft.routes.size[day]
            found = _best_place(problem, terrain, draft, greed, node, day, 1, size)
            waiting.counters[WORK] += 30 + 4 * size
            if found[1] - greed.rate * found[2] > gain - greed.rate * minutes:
                best_day, (best_place, gain, minutes) = day, found
    waiting.gain[node], waiting.minutes[node] = gain, minutes
    waiting.counters[WORK] += 30
    return best_day, best_place


@inlined
def shortfall(least: float, used: float) -> float:
    """In penalties."""
    return 1 + least - used if used < least else 0.0


@inlined
def _worth(
    problem: Orienteering, terrain: Terrain, draft: Draft, waiting: Waiting, node: int
) -> float:
    """Its gain, with the penalties that it would lift."""
    totals, lifted = problem.totals, 1.0 * (problem.kind[node] != SIGHT)
    for index in range(totals.first[node], totals.first[node + 1]):
        least, used = totals.least[totals.row[index]], draft.used[totals.row[index]]
        lifted += shortfall(least, used) - shortfall(least, used + totals.amount[index])
    return float(waiting.gain[node] + terrain.penalty * lifted)


@inner
def recreate(
    problem: Orienteering, terrain: Terrain, draft: Draft, waiting: Waiting, rate: float
) -> None:
    """Insert waiting visits while one pays, the most gain for its minutes first, with noise.

    A candidate's best place is sought again only when its turn comes, and beside each insertion.
    """
    count, greed = waiting.counters[WAITING_COUNT], Greed(rate, chance(waiting))
    loudness, is_squared = chance(waiting), chance(waiting) < 0.5
    for node in waiting.node[:count]:
        draft.day_of[node], waiting.noise[node] = UNVISITED, 1 - loudness * chance(waiting)
        _appraise(problem, terrain, draft, waiting, greed, node)
    # Now and then one comes first whatever it gains, since it may lead to others.
    forced = waiting.node[_below(waiting, count)] if count and chance(waiting) < 0.3 else -1
    while True:
        node, best = forced, 0.0
        for other in waiting.node[: count * (forced < 0)]:
            if waiting.minutes[other] < NEVER:
                worth = _worth(problem, terrain, draft, waiting, other)
                ratio = worth * (abs(worth) if is_squared else 1) * waiting.noise[other]
                ratio /= max(waiting.minutes[other], 1e-9)
                if ratio > best:
                    node, best = other, ratio
        waiting.counters[WORK] += 8 * count
        if node < 0:
            break
        expected = waiting.gain[node] - rate * waiting.minutes[node]
        day, place = _appraise(problem, terrain, draft, waiting, greed, node)
        forced = -1
        if day >= 0 and waiting.gain[node] - rate * waiting.minutes[node] >= expected:
            _insert(problem, terrain, draft, waiting, greed, node, day, place)
    for node in waiting.node[count : waiting.counters[WAITING_COUNT]]:
        draft.day_of[node] = UNVISITED  # Rounding has pushed it out.
    waiting.counters[WAITING_COUNT] = 0


@inner
def _insert(
    problem: Orienteering,
    terrain: Terrain,
    draft: Draft,
    waiting: Waiting,
    greed: Greed,
    node: int,
    day: int,
    place: int,
) -> None:
    route, count = draft.routes.node[day], waiting.counters[WAITING_COUNT]
    for later in range(draft.routes.size[day], place, -1):
        route[later] = route[later - 1]
    route[place], draft.day_of[node], waiting.minutes[node] = node, day, NEVER
    draft.routes.size[day] += 1
    mark_visit(problem, draft, day, node, 1)
    settle(problem, terrain, draft, waiting, day)
    stop = min(place + 2, draft.routes.size[day])
    for other in waiting.node[:count]:
        if draft.day_of[other] == UNVISITED and problem.kind[other] == SIGHT:
            _, gain, minutes = _best_place(problem, terrain, draft, greed, other, day, place, stop)
            known = waiting.gain[other] - greed.rate * waiting.minutes[other]
            if gain - greed.rate * minutes > known:
                waiting.gain[other], waiting.minutes[other] = gain, minutes
    waiting.counters[WORK] += 14 * count
