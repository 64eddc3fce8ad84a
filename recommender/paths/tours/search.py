"""Find the best trip, and a bound.

Annealing finds trips while a second lane lowers the bound. They exchange what they know after each
round. A round is measured in work and not in time, so it ends alike with any number of threads.
"""

import math
import time
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import count

from recommender.jit.kernels import FlagGrid, load_kernels
from recommender.parallel import Workers, one_by_one
from recommender.paths.tours.annealing import COLD, Annealing
from recommender.paths.tours.branch_and_cut import BranchAndCut
from recommender.paths.tours.depth_first import depth_first
from recommender.paths.tours.knapsack import knapsack
from recommender.paths.tours.presolve import Reach, presolved, usable_steps
from recommender.paths.tours.problem import END, FIRST_VISIT, Orienteering, Routes
from recommender.paths.tours.record import Record
from recommender.paths.tours.walk_relaxation import WalkRelaxation

FIRST_ROUND, LONGEST_ROUND = 2_000_000, 200_000_000
FIRST_TRIP_WORK, POLISHING_WORK = 50_000, 100_000  # for each node
FIRST_DESCENT = 8
MOST_NODES_IN_PROGRAMME = 600
SHORT_ROUTE, MEDIUM_ROUTE, LONG_ROUTE = 10, 15, 25  # visits a day
MINOR_SHARE, PATIENCE = 0.25, 3


@dataclass(frozen=True)
class Allowance:
    """`work` is the most for each lane, at about a unit to the nanosecond. `lanes` runs the two.

    A search that has found no trip goes on for up to `spare_seconds` more.
    """

    work: float = math.inf
    seconds: float = math.inf
    spare_seconds: float = 0.0
    gap: float = 0.0
    lanes: Workers = one_by_one


@dataclass(frozen=True)
class Outcome:
    """Each day's visits, unless no trip was found. `bound` is minus infinity if there is none."""

    visits: list[list[int]] | None
    score: float
    bound: float


def best_trip(problem: Orienteering, allowance: Allowance) -> Outcome:
    load_kernels()
    deadline = time.monotonic() + allowance.seconds
    problem, nodes = presolved(problem)
    fits = Reach.of(problem).fits
    has_breaks = [fits[:, problem.kind == kind].any(axis=1).all() for kind in range(problem.breaks)]
    if not (fits[:, END].all() and all(has_breaks)):
        return Outcome(None, -math.inf, -math.inf)
    is_step = usable_steps(problem)
    found = Record.of(problem, is_step)
    found.offer(Routes.of(problem))
    if problem.node_count == FIRST_VISIT:
        found.limit(-math.inf)
    else:
        _search(found, is_step, allowance, deadline)
    visits = found.routes and [nodes[own].tolist() for own in found.routes.visits]
    return Outcome(visits, found.score, found.bound)


def _search(found: Record, is_step: FlagGrid, allowance: Allowance, deadline: float) -> None:
    annealing = Annealing(found)
    found.limit(knapsack(found.problem, is_step)[0])
    proven, work = copy(found), found.problem.node_count * FIRST_TRIP_WORK
    finding, proving = _Lane(annealing.search(), work), _Lane(_bounds(proven, is_step))
    finding.advance(math.inf)  # The bounds start from a trip.
    best, improved_at = found.score, work
    while True:
        for mine, theirs in ((found, proven), (proven, found)):
            if theirs.routes and theirs.score > mine.score:
                mine.offer(theirs.routes)
            mine.limit(theirs.bound)
        end = deadline if found.routes else deadline + allowance.spare_seconds
        if found.is_within(allowance.gap) or work >= allowance.work or time.monotonic() > end:
            break
        work += int(min(max(work / 2, FIRST_ROUND), LONGEST_ROUND, allowance.work - work + 1))
        if found.score > best:
            best, improved_at = found.score, finding.work
        # Where the lanes take turns, annealing that has long found nothing only delays the bound.
        patience = max(work // PATIENCE, PATIENCE * improved_at)
        finding.until = min(work, patience) if allowance.work < math.inf else work
        proving.until = work
        list(allowance.lanes(partial(_Lane.advance, deadline=end), [finding, proving]))
    if found.routes:  # A proof stops at the first best trip, which may walk further than it must.
        list(annealing.run(found.routes, 2 * COLD, POLISHING_WORK * found.problem.node_count))


@dataclass
class _Lane:
    steps: Iterator[int]
    until: int = 0
    work: int = 0

    def advance(self, deadline: float) -> None:
        while self.work < self.until and time.monotonic() <= deadline:
            self.work += next(self.steps, self.until - self.work)


def _bounds(record: Record, is_step: FlagGrid) -> Iterator[int]:
    """Walks suit short routes and windows, and the linear programme suits the rest."""
    problem = record.problem
    visits = record.routes.size.mean() - 2 if record.routes else 0
    has_windows = problem.first_starts.any() or (problem.last_starts < problem.minutes).any()
    by_walks, by_cuts = 1.0, 1.0  # their shares of the work
    if problem.node_count > MOST_NODES_IN_PROGRAMME:
        by_cuts = 0
    elif has_windows or problem.days > 1:
        is_provable = visits <= (MEDIUM_ROUTE if problem.days == 1 else SHORT_ROUTE)
        by_cuts = MINOR_SHARE if is_provable else 1
    elif visits > SHORT_ROUTE:
        by_walks = MINOR_SHARE if visits <= LONG_ROUTE else 0
    shares = {_by_walks(record, is_step): by_walks, _by_cuts(record, is_step): by_cuts}
    spent = {stage: 0.0 for stage, share in shares.items() if share}
    while spent and not record.is_proven:
        stage = min(spent, key=spent.__getitem__)
        if (work := next(stage, None)) is None:
            del spent[stage]
        else:
            spent[stage] += work / shares[stage]
            yield work


def _by_cuts(record: Record, is_step: FlagGrid) -> Iterator[int]:
    yield from BranchAndCut(record, is_step).search()


def _by_walks(record: Record, is_step: FlagGrid) -> Iterator[int]:
    """Each try at a proof gets a few times the work of its multipliers, which then improve."""
    walks = WalkRelaxation(record, is_step)
    for turn in count() if walks.is_affordable else ():
        left = 0.0
        for work in walks.descend(FIRST_DESCENT << turn):
            left += work * 2**turn / 2
            yield work
        for work in depth_first(record, walks):
            yield work
            if (left := left - work) < 0:
                break
        if record.is_proven:
            return
