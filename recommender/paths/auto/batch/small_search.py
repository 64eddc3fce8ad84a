"""The search of one region, from the same stages as `rounds`, with no Python in between."""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, FloatGrid, Ints, Longs, expanded, inner, kernel
from recommender.jit.selection import sort_heaviest_first
from recommender.paths.auto.answers import Answers, record_path
from recommender.paths.auto.batch.queries import Queries
from recommender.paths.auto.batch.regions import (
    Region,
    Whole,
    build_region,
)
from recommender.paths.auto.bounds.branch_and_bound import search_from
from recommender.paths.auto.bounds.degree_relaxation import Choices, degree_multipliers
from recommender.paths.auto.bounds.lagrangian import Multipliers, penalise, set_capacities
from recommender.paths.auto.bounds.walk_relaxation import WalkTable, deepest, fill_walks
from recommender.paths.auto.heuristics.beam_search import EVERY_ARC, Beam, BeamSettings, run_beam
from recommender.paths.auto.heuristics.diving import dive_from
from recommender.paths.auto.heuristics.two_opt_annealing import OUTSIDE, Current, run_annealing
from recommender.paths.auto.model.instance import Instance, place_of
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.partial_path import PartialPath
from recommender.paths.auto.model.pool import Pool, empty_pool
from recommender.paths.auto.model.restrict import NODES, compiled_part_in
from recommender.paths.auto.runtime.work_units import SPENT, new_counter

MOST_COMPILED_EFFORT = 4  # Any more is better spent on `rounds`.

# For each path, at an effort of 1.
BEAM_WIDTH, BEAM_WAYS = 8, 4
ANNEALING_WORK, RELATIVE_TEMPERATURE = 3_000, 0.1  # The work is for each item.
PACING_LEADS = (0, 2)
BRANCHING_WORK = 50_000  # More would not prove a longer path either.
OVERTIME = 16  # The factor on branching while paths are missing.
MOST_SHARES = 4  # Of the branching, for one first node.
WIDE_GAP = 0.08  # Where the bound is this share above the cutoff, branching gets OVERTIME / 2.


class Workspace(NamedTuple):
    """One thread's arrays for the stages, as large as the largest region needs, and their work.

    The walk bound is blind to the costs of edges, so its beam would spend a budget early. Further
    beams then run under the `paced` allowances, which are stacked.

    Multipliers can make a beam put off a node that it needs until no room is left. If it `retries`,
    a beam that finds nothing runs again without them.
    """

    walks: WalkTable
    dual: Multipliers
    choices: Choices
    beam: Beam
    current: Current
    partial: PartialPath
    pool: Pool
    order: Ints
    starts: Longs
    tried: Flags
    counter: Longs
    paced: FloatGrid
    subgradient_steps: int
    annealing_work: int
    branching_work: int
    retries: bool

    @classmethod
    def blank(
        cls, room: Instance, top_k: int, effort: float, paces: bool, retries: bool
    ) -> "Workspace":
        count, size, constraints = room.node_count, room.length + 1, room.constraints
        leads = PACING_LEADS if paces else ()
        return cls(
            walks=WalkTable.blank(room, deepest(room)),
            dual=Multipliers.blank(room, count + len(constraints.cap) + len(constraints.edge_row)),
            choices=Choices.blank(count),
            beam=Beam.blank(size, math.ceil(BEAM_WIDTH * effort * top_k / BEAM_WAYS), BEAM_WAYS),
            current=Current.blank(size, count),
            partial=PartialPath.on(room),
            pool=Pool.empty(top_k, room.length),
            order=np.empty(count, np.int32),
            starts=np.empty(count, np.int64),
            tried=np.empty(count, np.bool_),
            counter=new_counter(),
            paced=np.vstack([constraints.allowance[:0], *map(constraints.paced, leads)]),
            subgradient_steps=math.ceil((6 + min(size, 100) / 5) * math.sqrt(effort)),
            annealing_work=round(ANNEALING_WORK * size * effort),
            branching_work=round(BRANCHING_WORK * effort * top_k),
            retries=retries,
        )


def search_region(part: Instance, workspace: Workspace, pool: Pool) -> float:
    """Fill the pool. Returns a bound on the paths that are not in it."""
    count, partial, counter = len(part.label), workspace.partial, workspace.counter
    dual = _first_rows(workspace.dual, count + len(part.constraints.cap) + len(workspace.dual.unit))
    walks = _first_nodes(workspace.walks, count)
    set_capacities(part, dual)
    degree_multipliers(part, workspace.choices, dual, workspace.subgradient_steps)
    penalise(part, walks, dual, dual.best_multiplier)
    fill_walks(part, walks)

    settings = BeamSettings(part.length, EVERY_ARC, BEAM_WAYS, 0, workspace.order[:0])
    run_beam(part, walks, partial, pool, workspace.beam, settings, counter)
    if workspace.retries and pool.cutoff[0] == IMPOSSIBLE:
        for row in range(len(dual.multiplier)):
            dual.multiplier[row] = 0.0
        penalise(part, walks, dual, dual.multiplier)
        fill_walks(part, walks)
        run_beam(part, walks, partial, pool, workspace.beam, settings, counter)
        penalise(part, walks, dual, dual.best_multiplier)
        fill_walks(part, walks)
    for first in range(0, len(workspace.paced), part.length + 1):
        pace = workspace.paced[first : first + part.length + 1]
        _swap(part.constraints.allowance, pace)
        run_beam(part, walks, partial, pool, workspace.beam, settings, counter)
        _swap(part.constraints.allowance, pace)
    starts = workspace.starts[: _order_starts(part, walks, workspace)]
    best = 0
    for row in range(len(pool.value)):
        best = row if pool.value[row] > pool.value[best] else best
    if pool.value[best] > IMPOSSIBLE:
        _anneal(part, workspace, pool, pool.path[best])
    else:
        for node in range(count):
            workspace.tried[node] = False
        dive_from(part, partial, pool, starts, workspace.tried)
    return _branch(part, walks, workspace, pool, starts)


_search_region = expanded(search_region)


@kernel
def search_regions(
    whole: Whole,
    queries: Queries,
    wanted: Longs,
    size: int,
    region: Region,
    workspace: Workspace,
    answers: Answers,
) -> None:
    """Answer the `wanted` queries from regions of this size."""
    pool = workspace.pool
    for query in wanted:
        outside = build_region(whole, queries, query, size, region)
        part, bound, count = compiled_part_in(region.room, region.sizes), IMPOSSIBLE, 0
        empty_pool(pool)
        if region.sizes[NODES]:
            bound = _search_region(part, workspace, pool)
            bound = IMPOSSIBLE if bound <= pool.cutoff[0] else bound
        answers.ceiling[query] = bound = max(bound, outside)
        for found, value in enumerate(pool.value):
            if value > IMPOSSIBLE:
                row = query * len(pool.value) + count
                record_path(part, pool.path[found], value, bound, answers, row)
                answers.ceiling[query], count = max(answers.ceiling[query], value), count + 1
        answers.found[query], answers.is_closed[query] = count, outside == IMPOSSIBLE
        answers.exhausted[query] = count < len(pool.value) and bound == IMPOSSIBLE


@inner
def _swap(first: FloatGrid, second: FloatGrid) -> None:
    for row in range(first.shape[0]):
        for column in range(first.shape[1]):
            first[row, column], second[row, column] = second[row, column], first[row, column]


@inner
def _first_rows(dual: Multipliers, rows: int) -> Multipliers:
    return Multipliers(
        dual.capacity[:rows],
        dual.usage[:rows],
        dual.multiplier[:rows],
        dual.best_multiplier[:rows],
        dual.direction[:rows],
        dual.unit,
    )


@inner
def _first_nodes(walks: WalkTable, count: int) -> WalkTable:
    best, second, via, beyond, peak, ceiling, opening, score, offset, twin = walks
    return WalkTable(best, second, via, beyond, peak, ceiling, opening[:count], score, offset, twin)


@inner
def _order_starts(part: Instance, walks: WalkTable, workspace: Workspace) -> int:
    """List the possible first nodes in `workspace.starts`, best first. Returns their number."""
    size = 0
    for node in range(len(part.label)):
        workspace.order[size] = node
        size += walks.opening[node] > IMPOSSIBLE
    sort_heaviest_first(walks.opening, part.label, workspace.order, size)
    for place in range(size):
        workspace.starts[place] = workspace.order[place]
    return size


@expanded
def _anneal(part: Instance, workspace: Workspace, pool: Pool, labels: Ints) -> None:
    current, partial, work = workspace.current, workspace.partial, workspace.annealing_work
    for node in range(len(part.label)):
        current.place[node] = OUTSIDE
    for position in range(len(labels)):
        current.draft[position] = place_of(part.label, labels[position])
    run_annealing(part, partial, pool, current, workspace.counter, work, RELATIVE_TEMPERATURE, 1)


@expanded
def _branch(
    part: Instance, walks: WalkTable, workspace: Workspace, pool: Pool, starts: Longs
) -> float:
    """A proof must finish every first node, so give up once one takes far more than its share."""
    cutoff, counter, open_starts = pool.cutoff[0], workspace.counter, 0
    for start in starts:
        open_starts += walks.opening[start] > cutoff
    work = workspace.branching_work * (OVERTIME if cutoff == IMPOSSIBLE else 1)
    if open_starts and walks.opening[starts[0]] - cutoff > WIDE_GAP * abs(cutoff):
        work *= OVERTIME // 2
    share = work if cutoff == IMPOSSIBLE else MOST_SHARES * work // max(open_starts, 1)
    last_call, bound = counter[SPENT] + work, IMPOSSIBLE
    for place in range(open_starts):
        one, until = starts[place : place + 1], min(counter[SPENT] + share, last_call)
        bound = search_from(part, walks, workspace.partial, pool, one, counter, until)
        if bound > IMPOSSIBLE:
            break
    return bound
