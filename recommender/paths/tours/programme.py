"""The linear programme of a trip, held by HiGHS. It knows nothing of windows or spacing.

    maximise    sum(score * y[node]) + sum(cohesion * x[step])
    such that   x(steps out of v) = x(steps into v) = y[v], and y[START] = y[END] = days
                sum(stay * y) + sum(travel * x) <= all the days' minutes
                the breaks and the sums, over y
                x(steps that enter or leave S) >= 2 y[v], for sets S of visits and v in S

Where no direction matters, a step between visits stands for both, and v has one equation. Only the
steps that pricing asks for become columns, and only the broken cuts become rows.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from recommender.jit.kernels import FlagGrid, FloatGrid, Floats, Longs
from recommender.paths.auto.lp.max_flow import Support, minimum_cuts
from recommender.paths.auto.runtime.work_units import SPENT, new_counter
from recommender.paths.tours.problem import END, FIRST_VISIT, NEVER, START, Orienteering

Fixings = dict[int, int]  # values of columns
Status = highspy.HighsModelStatus

INTEGRALITY, LEAST_VIOLATION = 1e-6, 1e-2
FIRST_STEPS_PER_NODE, MOST_IDLE_SOLVES = 4, 10
PIVOTS_PER_SLICE = 1_000
LARGEST_LOSS = 1e6  # that HiGHS is told of, in units
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_iteration_limit": PIVOTS_PER_SLICE,
}


class Prices(NamedTuple):
    """No trip scores more than `bound`. The rest are reduced costs; 0 for steps in a column."""

    bound: float
    of_nodes: Floats
    of_steps: FloatGrid


class TripProgramme:
    """Column v is y[v], and the steps from `tails` to `heads` follow. The last rows are cuts."""

    def __init__(self, problem: Orienteering, is_step: FlagGrid) -> None:
        self.problem, count, visits = problem, problem.node_count, slice(FIRST_VISIT, None)
        both = problem.travel[visits, visits], problem.cohesion[visits, visits]
        self.is_symmetric = all(np.array_equal(each, each.T) for each in both)
        self.is_step = is_step.copy()
        if self.is_symmetric:
            self.is_step[visits, visits] = np.triu((is_step | is_step.T)[visits, visits])
        minutes = float(problem.last_starts[:, END].sum()) or 1.0
        self._travel = np.where(self.is_step, problem.travel, 0) / minutes
        self._unit = _unit(problem.gain[self.is_step])
        self._entry_row = np.arange(count) + (0 if self.is_symmetric else count)
        self._time_row = int(self._entry_row[-1]) + 1
        self._on_nodes, self._least, self._most = self._fixed_rows(minutes)
        self._sets, self._anchors = np.zeros((0, count), np.bool_), np.zeros(0, np.int64)
        self._idle = self.tails = self.heads = np.zeros(0, np.int64)
        self._is_column = np.zeros_like(is_step)
        self._fixings: Fixings = {}
        self.lower, self.upper = np.zeros(count), np.ones(count)
        self.lower[:FIRST_VISIT] = self.upper[:FIRST_VISIT] = problem.days
        self.work = 0

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        costs, nothing = (problem.score / self._unit).clip(-LARGEST_LOSS), np.zeros((count, 0))
        self._highs.addCols(count, costs, self.lower, self.upper, *_packed(nothing))
        self._highs.addRows(len(self._least), self._least, self._most, *_packed(self._on_nodes))
        near = np.where(self.is_step | self.is_step.T, self._travel + self._travel.T, NEVER)
        is_near = near.argsort(kind="stable").argsort() < FIRST_STEPS_PER_NODE
        self.add_steps(*np.nonzero(is_near | is_near.T))

    def _fixed_rows(self, minutes: float) -> tuple[sparse.csr_array[np.float64], Floats, Floats]:
        problem, nodes = self.problem, np.arange(self.problem.node_count)
        degrees = np.zeros((self._time_row, len(nodes)))
        degrees[nodes, nodes] -= nodes != END
        degrees[self._entry_row, nodes] -= nodes != START
        breaks = problem.kind == np.arange(problem.breaks)[:, None]
        own = sparse.csr_array(np.vstack([degrees, problem.stay / minutes, breaks]))
        zeros, days = np.zeros(len(degrees)), np.full(problem.breaks, problem.days)
        return (
            sparse.vstack([own, problem.totals.amounts], format="csr"),
            np.concatenate([zeros, [-NEVER], days, problem.totals.least]),
            np.concatenate([zeros, [1], days, problem.totals.most]),
        )

    def add_steps(self, tails: Longs, heads: Longs) -> None:
        is_new = self.is_step[tails, heads] & ~self._is_column[tails, heads]
        tails, heads, count = tails[is_new], heads[is_new], int(is_new.sum())
        entries = np.zeros((count, len(self._least)))
        entries[np.arange(count), tails] = entries[np.arange(count), self._entry_row[heads]] = 1
        entries[:, self._time_row] = self._travel[tails, heads]
        entries = np.hstack([entries, (self._sets[:, tails] ^ self._sets[:, heads]).T])
        upper = np.where((tails == START) & (heads == END), self.problem.days, 1.0)
        costs = self.problem.cohesion[tails, heads] / self._unit
        self._highs.addCols(count, costs, 0 * upper, upper, *_packed(entries))
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.lower, self.upper = np.append(self.lower, 0 * upper), np.append(self.upper, upper)
        self._is_column[tails, heads] = True
        self.work += 300_000 + 5 * entries.size

    def add_broken_cuts(self, values: Floats) -> bool:
        """Whether there were any."""
        count, counter = self.problem.node_count, new_counter()
        visits, uses = np.split(np.where(values > INTEGRALITY, values, 0), [count])
        visits[:FIRST_VISIT] = 0
        ends = np.zeros(count)
        ends += np.bincount(self.heads, uses * (self.tails == START), count)
        ends += np.bincount(self.tails, uses * (self.heads == END), count)
        support = Support(visits, ends, self.tails, self.heads, uses)
        sets = minimum_cuts(support, np.zeros((0, count)), counter)
        self.work += 200_000 + int(counter[SPENT])
        anchors, crosses = (sets * visits).argmax(axis=1), sets[:, self.tails] ^ sets[:, self.heads]
        is_broken = (crosses * uses).sum(axis=1) < 2 * visits[anchors] - LEAST_VIOLATION
        if not is_broken.any():
            return False
        self._drop_idle_cuts()
        sets, anchors, added = sets[is_broken], anchors[is_broken], int(is_broken.sum())
        entries = np.hstack([-2.0 * (np.arange(count) == anchors[:, None]), crosses[is_broken]])
        self._highs.addRows(added, np.zeros(added), np.full(added, NEVER), *_packed(entries))
        self._sets, self._anchors = np.vstack([self._sets, sets]), np.append(self._anchors, anchors)
        self._idle = np.append(self._idle, 0 * anchors)
        self.work += 200_000 + 10 * entries.size
        return True

    def _drop_idle_cuts(self) -> None:
        """They only slow each pivot. Dropping one that is not basic would lose the basis."""
        rows, is_dropped = (
            len(self._least) + np.arange(len(self._idle)),
            self._idle > MOST_IDLE_SOLVES,
        )
        if is_dropped.sum() > 10 + len(rows) // 5:
            is_dropped &= np.isin(rows, -1 - self._highs.getBasicVariables()[1])
            self._highs.deleteRows(int(is_dropped.sum()), rows[is_dropped].astype(np.int32))
            kept = self._sets[~is_dropped], self._anchors[~is_dropped], self._idle[~is_dropped]
            self._sets, self._anchors, self._idle = kept

    def fix(self, fixings: Fixings) -> None:
        """Fix these columns, and free those that were fixed before."""
        self.lower[[*self._fixings]], self.upper[[*self._fixings]] = 0, 1
        self.lower[[*fixings]] = self.upper[[*fixings]] = [*fixings.values()]
        changed = np.array(
            sorted({c for c, _ in self._fixings.items() ^ fixings.items()}), np.int32
        )
        self._highs.changeColsBounds(
            len(changed), changed, self.lower[changed], self.upper[changed]
        )
        self._fixings = fixings

    def pivot(self) -> bool:
        """Solve for a while. Whether that has ended."""
        highs = self._highs
        highs.run()
        size, pivots = highs.getNumNz(), max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.work += 300_000 + 40 * size + pivots * (30_000 + 4 * size)
        return bool(highs.getModelStatus() != Status.kIterationLimit)

    def outcome(self) -> tuple[Floats | None, Prices | None]:
        """The solution, unless these columns have none; and prices, unless HiGHS has failed."""
        status = self._highs.getModelStatus()
        if status == Status.kOptimal:
            solution = self._highs.getSolution()
            duals = np.array(solution.row_dual) * self._unit
            self._idle = np.where(duals[len(self._least) :] == 0, self._idle + 1, 0)
            return np.array(solution.col_value), self._prices(duals, 1)
        _, has_ray, ray = self._highs.getDualRay() if status == Status.kInfeasible else (0, 0, 0)
        if not has_ray or not np.any(ray):
            return None, None
        # Farkas: with no gains, a bound below 0 shows that no further column could help.
        prices = self._prices(-np.array(ray) / np.abs(ray).max(), 0)
        return None, prices._replace(bound=-NEVER if prices.bound < -INTEGRALITY else NEVER)

    def _prices(self, duals: Floats, gains_count: float) -> Prices:
        """The Lagrangian bound over all steps, which is true however inexact the duals are."""
        problem, count = self.problem, self.problem.node_count
        duals, of_cuts = np.split(duals, [len(self._least)])
        limits = np.where(duals > 0, self._most, self._least)
        duals, cuts = np.where(np.isfinite(limits), duals, 0), np.flatnonzero(of_cuts < 0)
        of_nodes = gains_count * problem.score - duals @ self._on_nodes
        of_nodes += 2 * np.bincount(self._anchors[cuts], of_cuts[cuts], count)
        # A step crosses the border of S if [a in S] + [b in S] - 2 [both in S] is 1.
        weighted = self._sets[cuts] * of_cuts[cuts, None]
        at_node = weighted.sum(axis=0)
        of_steps = sparse.csr_array(self._sets[cuts].T) @ (2 * weighted)
        of_steps += gains_count * problem.cohesion - duals[self._time_row] * self._travel
        of_steps -= (duals[:count] + at_node)[:, None] + (duals[self._entry_row] + at_node)
        of_steps[~self.is_step] = 0
        of_columns = np.append(of_nodes, of_steps[self.tails, self.heads])
        of_steps[self.tails, self.heads] = 0
        bound = (duals[duals != 0] * limits[duals != 0]).sum()
        bound += np.maximum(of_columns * self.lower, of_columns * self.upper).sum()
        bound += of_steps.clip(0).sum() + (problem.days - 1) * max(of_steps[START, END], 0)
        self.work += 400_000 + count * (8 * count + int(self._sets[cuts].sum()))
        return Prices(float(bound), of_nodes, of_steps / (self._unit if gains_count else 1))


def _unit(gains: Floats) -> float:
    """HiGHS's tolerances are absolute. A place that must not be visited must not set the scale."""
    return float(gains.max(initial=0) or np.abs(gains).max(initial=0) or 1)


def _packed(entries: Any) -> tuple[int, Any, Any, Any]:
    """A matrix, with a row for each new row or column, as HiGHS takes it."""
    rows = sparse.csr_array(entries)
    return rows.nnz, rows.indptr[:-1], rows.indices, rows.data
