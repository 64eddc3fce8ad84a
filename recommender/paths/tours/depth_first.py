"""Prove a trip optimal: try all others, day by day, except where a bound or a better twin prunes.

The bound is the walk relaxation's. A twin has the same visits and ends at the same node, no later
and with no lower score. Twins are told by a 62-bit hash.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, FloatGrid, Floats, IntGrid, Ints, Longs, inner, kernel
from recommender.paths.auto.runtime.random_numbers import splitmix
from recommender.paths.tours.problem import (
    END,
    NEVER,
    SIGHT,
    START,
    Orienteering,
    Routes,
    count_in,
    earliest_start,
    has_room,
    is_spaced,
)
from recommender.paths.tours.record import Record
from recommender.paths.tours.walk_relaxation import (
    Completions,
    TickedSteps,
    WalkRelaxation,
    cell_of,
)

SLICE_WORK = 5_000_000
TWINS = 1 << 18
DEPTH, SPENT = range(2)


class Trail(NamedTuple):
    """The trip so far, with an entry for each depth. START stands for a night, in place of END.

    `priced` is the score less the multipliers. The first `left` of an entry's `options` are still
    to be tried. Each is one of the ticked steps, and has its bound.
    """

    node: Ints
    day: Ints
    day_began: Ints  # at this depth
    taken: Ints
    left: Ints
    clock: Floats
    score: Floats
    priced: Floats
    digest: Longs
    used: FloatGrid
    options: IntGrid
    bounds: FloatGrid
    is_visited: Flags
    counters: Longs

    @classmethod
    def of(cls, problem: Orienteering) -> "Trail":
        depth, count = problem.node_count + problem.days, problem.node_count
        node, day, day_began, taken, left = np.zeros((5, depth), np.int32)
        clock, score, priced = np.zeros((3, depth))
        left[0] = -1
        return cls(
            *(node, day, day_began, taken, left, clock, score, priced),
            np.zeros(depth, np.int64),
            np.zeros((depth, len(problem.totals.least))),
            np.empty((depth, count), np.int32),
            np.empty((depth, count)),
            np.zeros(count, np.bool_),
            np.zeros(2, np.int64),
        )


class Twins(NamedTuple):
    key: Longs
    clock: Floats
    score: Floats


class Outlook(NamedTuple):
    """`beyond[d]` bounds the days after d, and has the relaxation's constant.

    On the last day, twins may have had a break at different nodes that are `alike`.
    """

    times: TickedSteps
    completions: Completions
    beyond: Floats
    alike: Longs


def depth_first(record: Record, walks: WalkRelaxation) -> Iterator[int]:
    """The relaxation must not change while this runs. It yields its work."""
    problem, completions = record.problem, walks.completions
    by_day = completions.best[completions.table, START]
    beyond = walks.constant + np.append(np.cumsum(by_day[::-1])[-2::-1], 0)
    outlook, trail = Outlook(walks.times, completions, beyond, _alike(problem)), Trail.of(problem)
    twins = Twins(np.zeros(TWINS, np.int64), np.empty(TWINS), np.empty(TWINS))
    while trail.counters[DEPTH] >= 0:
        if _search(problem, outlook, trail, twins, record.cutoff):
            nodes = trail.node[: trail.counters[DEPTH] + 1]
            days = np.split(nodes, np.flatnonzero(nodes == START)[1:])
            record.offer(Routes.of(problem, [own[1:].tolist() for own in days]))
        yield int(trail.counters[SPENT]) + 30_000
    record.limit(-NEVER)


def _alike(problem: Orienteering) -> Longs:
    """A number that a break's visits share if they add the same to every sum."""
    (first, row, amount, _, _), numbers = problem.totals, np.arange(problem.node_count)
    known = dict[tuple[int, bytes, bytes], int]()
    for node in np.flatnonzero(problem.kind != SIGHT).tolist():
        own = slice(first[node], first[node + 1])
        key = int(problem.kind[node]), row[own].tobytes(), amount[own].tobytes()
        numbers[node] = known.setdefault(key, problem.node_count + node)
    return numbers


@kernel
def _search(
    problem: Orienteering, outlook: Outlook, trail: Trail, twins: Twins, cutoff: float
) -> bool:
    """Go on for a slice of work. True if the trail, with END, is a trip above the cutoff."""
    depth, trail.counters[SPENT], is_found = trail.counters[DEPTH], 0, False
    while depth >= 0 and trail.counters[SPENT] < SLICE_WORK and not is_found:
        if trail.left[depth] < 0:
            _list_options(problem, outlook, trail, depth, cutoff)
        step = _take_best(trail, depth, cutoff)
        if step < 0:
            trail.is_visited[trail.node[depth]] = False
            depth -= 1
        elif outlook.times.head[step] == END and trail.day[depth] == problem.days - 1:
            is_found = trail.score[depth] + outlook.times.cohesion[step] > cutoff
            for row in range(len(problem.totals.least)):
                is_found &= trail.used[depth, row] >= problem.totals.least[row]
        else:
            _extend(problem, outlook, trail, depth, step)
            if not _has_better_twin(problem, trail, twins, depth + 1):
                depth += 1
                trail.is_visited[trail.node[depth]] = True
        trail.counters[SPENT] += 250
    trail.counters[DEPTH] = depth
    return is_found


@inner
def _list_options(
    problem: Orienteering, outlook: Outlook, trail: Trail, depth: int, cutoff: float
) -> None:
    times, completions, count = outlook.times, outlook.completions, 0
    last, day, taken = trail.node[depth], trail.day[depth], trail.taken[depth]
    table, route = completions.table[day], trail.node[trail.day_began[depth] :]
    for step in range(times.first[last], times.stop[taken, last]):
        node = times.head[step]
        arrival = trail.clock[depth] + (problem.stay[last] + problem.travel[last, node])
        if trail.is_visited[node] or arrival >= (times.ticks - 1) * times.tick:
            continue
        cell = cell_of(times, taken, int(arrival / times.tick), node)
        values = completions.second if completions.after[table, cell] == last else completions.best
        bound = (
            trail.priced[depth] + times.cohesion[step] + values[table, cell] + outlook.beyond[day]
        )
        if (
            bound > cutoff
            and earliest_start(problem.windows, day * len(problem.stay) + node, arrival) < NEVER
            and has_room(problem.totals, trail.used[depth], node)
            and is_spaced(problem, route, depth + 1 - trail.day_began[depth], node)
        ):
            trail.options[depth, count], trail.bounds[depth, count] = step, bound
            count += 1
    trail.left[depth] = count
    trail.counters[SPENT] += 12 * (times.stop[taken, last] - times.first[last])


@inner
def _take_best(trail: Trail, depth: int, cutoff: float) -> int:
    """The option with the highest bound, or -1 if none is above the cutoff."""
    options, bounds, best, last = (
        trail.options[depth],
        trail.bounds[depth],
        0,
        trail.left[depth] - 1,
    )
    for index in range(1, last + 1):
        if bounds[index] > bounds[best]:
            best = index
    if last < 0 or bounds[best] <= cutoff:
        return -1
    step = options[best]
    options[best], bounds[best], trail.left[depth] = options[last], bounds[last], last
    return int(step)


@inner
def _extend(problem: Orienteering, outlook: Outlook, trail: Trail, depth: int, step: int) -> None:
    last, node, day, new = trail.node[depth], outlook.times.head[step], trail.day[depth], depth + 1
    cohesion, trail.left[new] = outlook.times.cohesion[step], -1
    trail.score[new] = trail.score[depth] + cohesion + problem.score[node]
    trail.priced[new] = trail.priced[depth] + cohesion + outlook.completions.worth[node]
    mark = outlook.alike[node] if day == problem.days - 1 else node
    trail.digest[new] = trail.digest[depth] ^ splitmix(mark + (day << 32) * (node == END))
    for row in range(len(problem.totals.least)):
        trail.used[new, row] = trail.used[depth, row]
    count_in(problem.totals, trail.used[new], node, 1.0)
    if node == END:
        trail.node[new], trail.day[new], trail.day_began[new] = START, day + 1, new
        trail.taken[new], trail.clock[new] = 0, 0.0
    else:
        trail.node[new], trail.day[new], trail.day_began[new] = node, day, trail.day_began[depth]
        trail.taken[new] = trail.taken[depth] + (problem.kind[node] != SIGHT)
        arrival = trail.clock[depth] + (problem.stay[last] + problem.travel[last, node])
        trail.clock[new] = earliest_start(problem.windows, day * len(problem.stay) + node, arrival)


@inner
def _has_better_twin(problem: Orienteering, trail: Trail, twins: Twins, depth: int) -> bool:
    """Otherwise this entry is remembered. Under spacing, twins end with the same few nodes."""
    key = trail.digest[depth]
    for back in range(min(max(problem.widest_gap, 1), depth - trail.day_began[depth])):
        key = splitmix(key + trail.node[depth - back])
    slot = key % len(twins.key)
    is_no_later = twins.key[slot] == key and twins.clock[slot] <= trail.clock[depth]
    if is_no_later and twins.score[slot] >= trail.score[depth]:
        return True
    twins.key[slot], twins.clock[slot], twins.score[slot] = (
        key,
        trail.clock[depth],
        trail.score[depth],
    )
    return False
