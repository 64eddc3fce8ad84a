"""The search of one region, from the same stages as `rounds`, with no Python in between."""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, Ints, Longs, expanded, inner, kernel
from recommender.jit.selection import sort_heaviest_first
from recommender.paths.auto.batch.queries import Answers, Queries
from recommender.paths.auto.batch.regions import (
    NODES,
    Region,
    Whole,
    build_region,
    compiled_region_instance,
)
from recommender.paths.auto.bounds.branch_and_bound import search_from
from recommender.paths.auto.bounds.degree_relaxation import Choices, degree_multipliers
from recommender.paths.auto.bounds.lagrangian import Multipliers, penalise, set_capacities
from recommender.paths.auto.bounds.walk_relaxation import WalkTable, deepest, fill_walks
from recommender.paths.auto.heuristics.beam_search import EVERY_ARC, Beam, BeamSettings, run_beam
from recommender.paths.auto.heuristics.diving import dive_from
from recommender.paths.auto.heuristics.two_opt_annealing import OUTSIDE, Current, run_annealing
from recommender.paths.auto.model.adjacency import find_arc
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.partial_path import PartialPath
from recommender.paths.auto.model.pool import Pool, empty_pool
from recommender.paths.auto.runtime.work_units import SPENT, new_counter

MOST_COMPILED_EFFORT = 4  # Any more is better spent on `rounds`.

# For each path, at an effort of 1.
BEAM_WIDTH, BEAM_WAYS = 8, 4
ANNEALING_WORK, RELATIVE_TEMPERATURE = 3_000, 0.1  # The work is for each item.
BRANCHING_WORK = 50_000  # More would not prove a longer path either.
OVERTIME = 16  # The factor on branching while paths are missing.
MOST_SHARES = 4  # Of the branching, for one first node.
WIDE_GAP = 0.08  # A bound this far above the cutoff earns half as much.


class Workspace(NamedTuple):
    """One thread's arrays for the stages, as large as the largest region needs, and their work."""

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
    subgradient_steps: int
    annealing_work: int
    branching_work: int

    @classmethod
    def blank(cls, room: Instance, top_k: int, effort: float) -> "Workspace":
        count, size, constraints = room.node_count, room.length + 1, room.constraints
        return cls(
            walks=WalkTable.blank(room, deepest(room)),
            dual=Multipliers.blank(room, count + len(constraints.cap) + len(constraints.edge_rate)),
            choices=Choices.blank(count),
            beam=Beam.blank(size, math.ceil(BEAM_WIDTH * effort * top_k / BEAM_WAYS), BEAM_WAYS),
            current=Current.blank(size, count),
            partial=PartialPath.on(room),
            pool=Pool.empty(top_k, room.length),
            order=np.empty(count, np.int32),
            starts=np.empty(count, np.int64),
            tried=np.empty(count, np.bool_),
            counter=new_counter(),
            subgradient_steps=math.ceil((6 + min(size, 100) / 5) * math.sqrt(effort)),
            annealing_work=round(ANNEALING_WORK * size * effort),
            branching_work=round(BRANCHING_WORK * effort * top_k),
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
def record_path(
    part: Instance, labels: Ints, value: float, bound: float, answers: Answers, row: int
) -> None:
    previous = 0
    for position in range(len(labels)):
        node = _node_of(part, labels[position])
        answers.nodes[row, position], answers.scores[row, position] = (
            labels[position],
            part.score[node],
        )
        if position > 0:
            edge = part.out.edge[find_arc(part.out, previous, node, IMPOSSIBLE)]
            answers.step_weights[row, position - 1] = part.constraints.weight[edge]
        previous = node
    answers.value[row], answers.bound[row] = value, bound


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
    """Answer the `wanted` queries from regions of this size, unless that gives fewer paths."""
    pool = workspace.pool
    for query in wanted:
        outside = build_region(whole, queries, query, size, region)
        part, bound, count = compiled_region_instance(region), IMPOSSIBLE, 0
        empty_pool(pool)
        if region.sizes[NODES]:
            bound = _search_region(part, workspace, pool)
            bound = IMPOSSIBLE if bound <= pool.cutoff[0] else bound
        bound = max(bound, outside)
        for value in pool.value:
            count += value > IMPOSSIBLE
        answers.is_closed[query] = outside == IMPOSSIBLE
        row = query * len(pool.value)
        if count < answers.found[query]:  # The earlier paths stay, under a bound for the whole.
            for value in pool.value:
                bound = max(bound, value)
            for kept in range(row, row + answers.found[query]):
                answers.bound[kept] = max(answers.bound[kept], bound)
            continue
        answers.found[query] = count
        answers.exhausted[query] = count < len(pool.value) and bound == IMPOSSIBLE
        for found in range(len(pool.value)):
            if pool.value[found] > IMPOSSIBLE:
                record_path(part, pool.path[found], pool.value[found], bound, answers, row)
                row += 1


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
    return WalkTable(
        best, second, via, beyond, peak, ceiling, opening[:count], score[:count], offset, twin
    )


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
        current.draft[position] = _node_of(part, labels[position])
    run_annealing(part, partial, pool, current, workspace.counter, work, RELATIVE_TEMPERATURE, 1)


@expanded
def _branch(
    part: Instance, walks: WalkTable, workspace: Workspace, pool: Pool, starts: Longs
) -> float:
    """A proof must finish every open start, so one that takes far more than its share ends it."""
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


@inner
def _node_of(part: Instance, label: int) -> int:
    low, high = 0, len(part.label) - 1
    while low < high:
        middle = (low + high) // 2
        if part.label[middle] < label:
            low = middle + 1
        else:
            high = middle
    return low
