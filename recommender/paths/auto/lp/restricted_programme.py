"""The restricted linear programme, held by HiGHS.

    maximise    sum(gain * x[edge]) + sum(score * y[node])
    such that   sum(y) = length + 1,   sum(z) = 2,   x(edges at v) + z[v] = 2 y[v],   the cuts

z marks the path's ends. In a directed graph each node has two ports, out and in, each with its
own z and half of these equations. Only the edges that pricing asks for become columns.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np

from recommender.jit.kernels import Floats, Ints, Longs
from recommender.paths.auto.lp.cuts import Cuts
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.runtime.work_units import charge

Status = highspy.HighsModelStatus
Fixings = tuple[tuple[int, int], ...]
Entries = tuple[Longs, Longs, Floats]

ABSENT = -1
OUT, IN = 0, -1
SIZE_ROW = 0
WORK_PER_SLICE = 200_000_000
MOST_SLICES = 200
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
MOST_IDLE_SOLVES, MOST_IDLE_TO_INHERIT = 8, 2
OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "dual_feasibility_tolerance": 1e-10,
}

INTEGRALITY = 1e-6


class Solution(NamedTuple):
    """An optimum's `values` and `duals`. With no `values`, `duals` is a ray of infeasibility."""

    values: Floats | None
    duals: Floats


class RestrictedProgramme:
    """Node `nodes[i]` has y in column `node_column[i]`, and its ports' z in the next ones.

    `place` is the inverse of `nodes`. Its ports' equations are the rows `port_row[:, i]`.
    """

    def __init__(self, instance: Instance, unit: float) -> None:
        """HiGHS sees gains in multiples of `unit`, since its tolerances are absolute."""
        self.instance, self.unit = instance, unit
        self.best_gain = float(instance.out.gain.max())
        self.ports = 2 if instance.directed else 1
        nothing = np.zeros(0, np.int64)
        self.nodes = self.node_column = nothing
        self.arcs = self.tails = self.heads = self.arc_column = nothing
        self.has_edge = np.zeros(len(instance.constraints.weight), np.bool_)
        self._was_used = np.zeros(0, np.bool_)  # by arc
        self.place = np.full(instance.node_count, ABSENT)
        self.port_row = np.zeros((self.ports, 0), np.int64)
        self.cuts, self.cut_row = Cuts.on_nodes(np.zeros(0), nothing, nothing, np.zeros(0)), nothing
        self.lower, self.upper = np.zeros(0), np.zeros(0)
        self._idle = nothing
        self._fixings: Fixings = ()
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        totals = np.array([instance.length + 1] + [2 / self.ports] * self.ports)
        self._add_rows(totals, totals)

    def add_nodes(self, nodes: Longs) -> None:
        nodes = np.unique(nodes[self.place[nodes] == ABSENT])
        if not len(nodes):
            return
        known, ones = len(self.nodes), np.ones(len(nodes))
        self.place[nodes] = known + np.arange(len(nodes))
        zeros = np.zeros(self.ports * len(nodes))
        port_rows = self._add_rows(zeros, zeros).reshape(self.ports, -1)
        visit = np.arange(len(nodes)) * (1 + self.ports)
        cuts, places, coefficients = self._node_entries(self.cuts, known)
        entries = [
            (self.cut_row[cuts], visit[places - known], coefficients),
            (np.full(len(nodes), SIZE_ROW), visit, ones),
        ]
        for port, rows in enumerate(port_rows):
            entries.append((rows, visit, ones * -2 / self.ports))
            entries.append((rows, visit + 1 + port, ones))
            entries.append((np.full(len(nodes), 1 + port), visit + 1 + port, ones))
        gains, lower = np.zeros((2, len(nodes), 1 + self.ports))
        gains[:, 0] = self.instance.score[nodes]
        lower[np.isin(nodes, self.instance.constraints.required), 0] = 1
        for port, terminal in ((OUT, self.instance.end), (IN, self.instance.start)):
            lower[nodes == terminal, 0] = lower[:, 1:][nodes == terminal, port] = 1
        columns = self._add_columns(gains.ravel(), lower.ravel(), entries)
        self.nodes = np.concatenate([self.nodes, nodes])
        self.port_row = np.hstack([self.port_row, port_rows])
        self.node_column = np.concatenate([self.node_column, columns[visit]])

    def add_arcs(self, arcs: Longs) -> None:
        """Add the edges of these arcs, which must be absent, and any of their nodes that are."""
        out = self.instance.out
        edges, distinct = np.unique(out.edge[arcs], return_index=True)
        arcs = arcs[distinct]
        tails, heads = out.first.searchsorted(arcs, "right") - 1, out.head[arcs].astype(np.int64)
        self.add_nodes(np.concatenate([tails, heads]))
        each, ones = np.arange(len(arcs)), np.ones(len(arcs))
        cuts, index, coefficients = self._arc_entries(self.cuts, arcs, tails, heads)
        entries = [
            (self.port_row[OUT, self.place[tails]], each, ones),
            (self.port_row[IN, self.place[heads]], each, ones),
            (self.cut_row[cuts], index, coefficients),
        ]
        columns = self._add_columns(out.gain[arcs], np.zeros(len(arcs)), entries)
        self.has_edge[edges] = True
        self.arcs = np.concatenate([self.arcs, arcs])
        self.tails = np.concatenate([self.tails, tails])
        self.heads = np.concatenate([self.heads, heads])
        self.arc_column = np.concatenate([self.arc_column, columns])
        self._was_used = np.concatenate([self._was_used, np.zeros(len(arcs), np.bool_)])

    def add_cuts(self, cuts: Cuts) -> None:
        node_cuts, places, on_nodes = self._node_entries(cuts, 0)
        arc_cuts, arcs, on_arcs = self._arc_entries(cuts, self.arcs, self.tails, self.heads)
        entries = [
            (self.node_column[places], node_cuts, on_nodes),
            (self.arc_column[arcs], arc_cuts, on_arcs),
        ]
        added = self._add_rows(np.full(len(cuts), -np.inf), cuts.limit, entries)
        self.cuts, self.cut_row = self.cuts + cuts, np.concatenate([self.cut_row, added])
        self._idle = np.concatenate([self._idle, np.zeros_like(added)])

    def inherit(self, earlier: "RestrictedProgramme") -> None:
        """Start from the edges and the subtour cuts that an earlier programme found of use.

        Such a cut holds for any set of nodes and under further caps, so also for what is left of
        its set in another part of the graph, and for a later rank.
        """
        places, is_here = self.instance.find(earlier.instance.label)
        edges, was_used = self.instance.out.edge, np.zeros_like(self.has_edge)
        was_used[earlier.instance.out.edge[earlier.arcs[earlier._was_used]]] = True
        self.add_arcs(np.flatnonzero((was_used & ~self.has_edge)[edges]))
        self._was_used |= was_used[edges[self.arcs]]
        cuts = earlier.cuts.only(earlier.cuts.encloses & (earlier._idle <= MOST_IDLE_TO_INHERIT))
        self.add_cuts(cuts.renumbered(np.where(is_here, places, ABSENT).astype(np.int64)))

    def drop_idle_cuts(self, duals: Floats) -> None:
        """Note which cuts `duals` use, and drop those long unused, which only slow each pivot."""
        self._idle = np.where(duals[self.cut_row] == 0, self._idle + 1, 0)
        dropped = (self._idle > MOST_IDLE_SOLVES) & self.cuts.encloses
        if dropped.sum() < 20 + len(dropped) // 5:
            return
        basis = self._highs.getBasicVariables()[1]
        dropped &= np.isin(self.cut_row, -1 - basis)  # Without any other, the basis would be lost.
        rows = self.cut_row[dropped]
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
        self.cuts, self.cut_row = self.cuts.only(~dropped), self.cut_row[~dropped]
        self._idle = self._idle[~dropped]
        self.cut_row -= rows.searchsorted(self.cut_row)
        self.port_row -= rows.searchsorted(self.port_row)

    def fix(self, fixings: Fixings) -> None:
        """Fix these (column, value) pairs, and free the columns that were fixed before."""
        for column, _ in self._fixings:
            self.lower[column], self.upper[column] = 0, 1
        for column, value in fixings:
            self.lower[column] = self.upper[column] = value
        changed = np.array(sorted({c for c, _ in set(self._fixings) ^ set(fixings)}), np.int32)
        self._highs.changeColsBounds(
            len(changed), changed, self.lower[changed], self.upper[changed]
        )
        self._fixings = fixings

    def solve(self, counter: Longs, *, still_feasible: bool) -> Solution | None:
        """None if HiGHS fails. It runs in slices, so that the counter can stop it."""
        highs = self._highs
        size = highs.getNumNz() + 10 * highs.getNumRow()
        pivot_work = 8_000 + 2 * size
        highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX if still_feasible else DUAL_SIMPLEX)
        highs.setOptionValue("simplex_iteration_limit", 1 + WORK_PER_SLICE // pivot_work)
        for _ in range(MOST_SLICES):
            highs.run()
            pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            charge(counter, 300_000 + 40 * size + pivots * pivot_work)
            if highs.getModelStatus() != Status.kIterationLimit:
                break
        if highs.getModelStatus() == Status.kOptimal:
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            self._was_used |= values[self.arc_column] > 0
            return Solution(values, np.array(solution.row_dual) * self.unit)
        if highs.getModelStatus() == Status.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            return Solution(None, -np.array(ray)) if has_ray else None
        return None

    def _node_entries(self, cuts: Cuts, first_place: int) -> Entries:
        """(cut, place, coefficient) for the nodes from `first_place` on."""
        entries = np.flatnonzero(self.place[cuts.node] >= first_place)
        return cuts.cut[entries], self.place[cuts.node[entries]], cuts.coefficient[entries]

    def _arc_entries(self, cuts: Cuts, arcs: Longs, tails: Longs, heads: Longs) -> Entries:
        costs = self.instance.constraints.edge_cost[:, self.instance.out.edge[arcs]]
        return cuts.edge_entries(self.instance.node_count, tails, heads, costs)

    def _add_rows(
        self, lower: Floats, upper: Floats, entries: list[Entries] | None = None
    ) -> Longs:
        first = self._highs.getNumRow()
        self._highs.addRows(len(lower), lower, upper, *_packed(len(lower), entries))
        return np.arange(first, first + len(lower))

    def _add_columns(self, gains: Floats, lower: Floats, entries: list[Entries]) -> Longs:
        first, count = len(self.lower), len(gains)
        self._highs.addCols(
            count, gains / self.unit, lower, np.ones(count), *_packed(count, entries)
        )
        self.lower = np.concatenate([self.lower, lower])
        self.upper = np.concatenate([self.upper, np.ones(count)])
        return np.arange(first, first + count)


def _packed(count: int, entries: list[Entries] | None) -> tuple[int, Longs, Longs, Floats]:
    """(old index, new index, coefficient) entries as HiGHS takes `count` new rows or columns."""
    if entries is None:
        return 0, np.zeros(count, np.int64), np.zeros(0, np.int64), np.zeros(0)
    old, new, coefficients = (np.concatenate(part) for part in zip(*entries, strict=True))
    order = np.argsort(new, kind="stable")
    return len(order), new[order].searchsorted(np.arange(count)), old[order], coefficients[order]


class Point(NamedTuple):
    """`tails` and `heads` index `nodes`. There is an entry for every column, used or not."""

    nodes: Longs
    visits: Floats
    ends: Floats
    tails: Longs
    heads: Longs
    gains: Floats
    uses: Floats

    @classmethod
    def of(cls, model: RestrictedProgramme, values: Floats) -> "Point":
        values = np.where(values > INTEGRALITY, values, 0.0)
        return cls(
            nodes=model.nodes,
            visits=values[model.node_column],
            ends=values[model.node_column[:, None] + 1 + np.arange(model.ports)].sum(axis=1),
            tails=model.place[model.tails],
            heads=model.place[model.heads],
            gains=model.instance.out.gain[model.arcs],
            uses=values[model.arc_column],
        )

    def as_path(self, instance: Instance) -> Ints:
        """The nodes in order, if this point is integral and has no cycle."""
        tails, heads = self.tails[self.uses > 0.5], self.heads[self.uses > 0.5]
        # Each node has at most two neighbours, so their sum less one of them is the other.
        neighbours = np.zeros(len(self.nodes), np.int64)
        np.add.at(neighbours, tails, heads)
        np.add.at(neighbours, heads, tails)
        first, last = np.flatnonzero(self.ends > 0.5)
        is_start = self.nodes[last] == instance.start or self.nodes[first] == instance.end
        backwards = last in tails if instance.directed else is_start
        path, previous = [int(last if backwards else first)], 0
        for _ in tails:
            path.append(neighbours[path[-1]] - previous)
            previous = path[-2]
        return self.nodes[path].astype(np.int32)
