"""Separation of generalised subtour elimination constraints, and of the caps.

Within a set S of nodes, a path's visits outnumber its edges by the number of its segments
there, which is at least one if it touches S at all. So for any anchor, a weighting of nodes that
adds up to at most 1 on every path,

    x(edges inside S) - y(S) + anchor . y(S) <= 0.

With one node as the anchor this is the usual x(S) <= y(S) - y[v]. A group divided by its cap, the
node costs divided by a budget, and all nodes divided by the path's size are anchors too. They stop
the programme from averaging paths that break a constraint with paths that leave it slack.
"""

from dataclasses import replace

import numpy as np

from recommender.jit.kernels import FlagGrid, FloatGrid, Floats, IntGrid, Ints, Longs, kernel
from recommender.paths.auto.lp.cuts import Cuts
from recommender.paths.auto.lp.max_flow import Support, minimum_cuts
from recommender.paths.auto.lp.restricted_programme import INTEGRALITY, Point
from recommender.paths.auto.model.budgets import NO_EDGE_COSTS
from recommender.paths.auto.model.constraints import Constraints
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.restrict import rules_among
from recommender.paths.auto.runtime.union_find import join, root
from recommender.paths.auto.runtime.work_units import charge

LEAST_VIOLATION = 1e-3
ENOUGH_CUTS = 5

LEVELS = 12


def budget_cuts(instance: Instance) -> Cuts:
    """Each budget as a row, scaled to a limit of 1."""
    constraints = instance.constraints
    limit = constraints.allowance[-1]
    unit = np.where(limit > 0, limit, 1.0)
    cut, node = np.nonzero(constraints.cost.T)
    cuts = Cuts.on_nodes(limit / unit, cut, node, constraints.cost[node, cut] / unit[cut])
    rate = (constraints.edge_row != NO_EDGE_COSTS) / unit
    return replace(cuts, edge_rate=rate, edge_row=np.maximum(constraints.edge_row, 0))


def violated_cuts(instance: Instance, point: Point, counter: Longs) -> Cuts:
    """Cuts around clusters where there are enough; the exact search by flows otherwise."""
    constraints = rules_among(instance, point.nodes.astype(np.int32)).constraints
    anchors = _constraint_anchors(constraints, point)
    cuts = _cuts_around(clusters(point), anchors, point, counter)
    if len(cuts) < ENOUGH_CUTS:
        support = Support(point.visits, point.ends, point.tails, point.heads, point.uses)
        cuts += _cuts_around(minimum_cuts(support, anchors, counter), anchors, point, counter)
    return cuts + _exceeded_caps(instance, point, counter) if len(constraints.cap) else cuts


def _constraint_anchors(constraints: Constraints, point: Point) -> FloatGrid:
    """A row of weights for the size, each budget, and each group that outweighs all its nodes."""
    members, count = constraints.members, len(constraints.cap)
    share, heaviest = 1 / np.maximum(constraints.cap, 1), np.zeros(count)
    np.maximum.at(heaviest, constraints.group, point.visits[members])
    useful = share * np.bincount(constraints.group, point.visits[members], count) > heaviest
    groups = np.zeros((np.count_nonzero(useful), len(point.nodes)))
    group, members = (
        constraints.group[useful[constraints.group]],
        members[useful[constraints.group]],
    )
    groups[np.cumsum(useful)[group] - 1, members] = share[group]
    limit = constraints.allowance[-1]
    size = np.full(len(point.nodes), 1 / len(constraints.allowance))
    return np.vstack([size, groups, (constraints.cost[:, limit > 0] / limit[limit > 0]).T])


def _cuts_around(sets: FlagGrid, anchors: FloatGrid, point: Point, counter: Longs) -> Cuts:
    """Give each set its best anchor, and keep the cuts that are then broken."""
    used = np.flatnonzero(point.uses)
    inside = (sets[:, point.tails[used]] & sets[:, point.heads[used]]) * point.uses[used]
    visits = sets * point.visits
    by_node, by_constraint = visits.max(axis=1), np.einsum("sn,an->sa", visits, anchors)
    anchored = np.maximum(by_node, by_constraint.max(axis=1))
    broken = inside.sum(axis=1) - visits.sum(axis=1) + anchored > LEAST_VIOLATION
    charge(counter, 300_000 + sets.size * (8 + len(anchors) // 2) + 100 * len(point.uses))

    sets, by_node, by_constraint = sets[broken], by_node[broken], by_constraint[broken]
    # Sharing an anchor among the most visited nodes of a set cuts off their symmetric variants too.
    most_visited = sets & (point.visits >= by_node[:, None] - INTEGRALITY)
    anchor = np.where(
        (by_constraint.max(axis=1) > by_node)[:, None],
        anchors[by_constraint.argmax(axis=1)],
        most_visited / most_visited.sum(axis=1, keepdims=True),
    )
    cut, member = np.nonzero(sets)
    cuts = Cuts.on_nodes(np.zeros(len(sets)), cut, point.nodes[member], anchor[cut, member] - 1)
    return replace(cuts, encloses=np.ones(len(sets), np.bool_))


def _exceeded_caps(instance: Instance, point: Point, counter: Longs) -> Cuts:
    """Each over all of its group, so that it also binds the nodes that are priced in later."""
    constraints, visits = instance.constraints, np.zeros(instance.node_count)
    visits[point.nodes] = point.visits
    members = constraints.members
    used = np.bincount(constraints.group, visits[members], len(constraints.cap))
    exceeded = used > constraints.cap + LEAST_VIOLATION
    entries = np.flatnonzero(exceeded[constraints.group])
    entries = entries[np.argsort(constraints.group[entries], kind="stable")]
    cut = (np.cumsum(exceeded) - 1)[constraints.group[entries]]
    charge(counter, 50_000 + 15 * len(members))
    limit = constraints.cap[exceeded].astype(np.float64)
    return Cuts.on_nodes(limit, cut, members[entries], np.ones(len(entries)))


def clusters(point: Point) -> FlagGrid:
    """Heuristic separation: components of the edges above several gains, if y(S) - x(S) < 1.

    A clique of tied edges has countless subtours. One cut around all of it forbids them all.
    """
    count, used = len(point.nodes), np.flatnonzero(point.uses)
    order = np.argsort(-point.gains, kind="stable")
    losses = np.unique(-point.gains[used])
    levels = losses[np.linspace(0, len(losses) - 1, min(LEVELS, len(losses))).astype(np.int64)]
    stops = (-point.gains[order]).searchsorted(levels, "right")
    roots = np.empty((len(levels), count), np.int32)
    _link(point.tails[order], point.heads[order], stops, np.arange(count, dtype=np.int32), roots)

    names = roots + count * np.arange(len(levels))[:, None]

    def total(names: Longs, amounts: Floats) -> FloatGrid:
        totals = np.bincount(names.ravel(), amounts.ravel(), roots.size)
        return np.asarray(totals, np.float64).reshape(roots.shape)

    tail_names = names[:, point.tails[used]]
    inside = total(tail_names, (tail_names == names[:, point.heads[used]]) * point.uses[used])
    visits = total(names, np.broadcast_to(point.visits, roots.shape))
    grew = np.diff(total(names, np.ones(roots.shape)), axis=0, prepend=1) > 0
    level, lowest = np.nonzero(grew & (inside > 0) & (visits - inside < 1))
    return np.asarray(roots[level] == lowest[:, None])


@kernel
def _link(tails: Longs, heads: Longs, stops: Longs, parent: Ints, roots: IntGrid) -> None:
    edge = 0
    for level in range(len(stops)):
        while edge < stops[level]:
            join(parent, tails[edge], heads[edge])
            edge += 1
        for node in range(len(parent)):
            roots[level, node] = root(parent, node)
