"""Finding cuts that a fractional solution breaks and every true path keeps.

Within a set S of nodes, a path's visits outnumber its edges by the number of its stretches
there, which is at least one if it touches S at all. So for any anchor, a weighting of nodes that
adds up to at most 1 on every path,

    x(edges inside S) - y(S) + anchor . y(S) <= 0.

One node is an anchor, which forbids cycles. So is a group divided by its cap, the node costs
divided by a budget, and all nodes divided by the path's size. These stop the programme from
averaging paths that break a quota with paths that leave it unused.
"""

from dataclasses import replace

import numpy as np

from recommender.jit.kernels import FlagGrid, FloatGrid, Longs
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.lp.clusters import clusters
from recommender.paths.auto.lp.cuts import Cuts
from recommender.paths.auto.lp.flow import bottlenecks
from recommender.paths.auto.lp.point import INTEGRALITY, Point
from recommender.paths.auto.meter import charge
from recommender.paths.auto.quotas import Quotas

LEAST_VIOLATION = 1e-3
ENOUGH_CUTS = 5


def budget_cuts(instance: Instance) -> Cuts:
    """Each budget as a row, scaled to a limit of 1."""
    quotas = instance.quotas
    limit = quotas.allowance[-1]
    unit = np.where(limit > 0, limit, 1.0)
    cut, node = np.nonzero(quotas.cost.T)
    cuts = Cuts.on_nodes(limit / unit, cut, node, quotas.cost[node, cut] / unit[cut])
    return replace(cuts, edge_rate=quotas.edge_rate / unit)


def violated_cuts(instance: Instance, point: Point, meter: Longs) -> Cuts:
    """Cuts around clusters where there are enough; the exact search by flows otherwise."""
    quotas = instance.quotas.among(point.nodes.astype(np.int32))
    anchors = _quota_anchors(quotas, point)
    cuts = _cuts_around(clusters(point), anchors, point, meter)
    if len(cuts) < ENOUGH_CUTS:
        cuts += _cuts_around(bottlenecks(point, anchors, meter), anchors, point, meter)
    return cuts + _exceeded_caps(instance, point, meter) if len(quotas.cap) else cuts


def _quota_anchors(quotas: Quotas, point: Point) -> FloatGrid:
    """A row of weights for the size, each budget, and each group that outweighs all its nodes."""
    members, count = quotas.members, len(quotas.cap)
    share, heaviest = 1 / np.maximum(quotas.cap, 1), np.zeros(count)
    np.maximum.at(heaviest, quotas.group, point.visits[members])
    useful = share * np.bincount(quotas.group, point.visits[members], count) > heaviest
    groups = np.zeros((np.count_nonzero(useful), len(point.nodes)))
    group, members = quotas.group[useful[quotas.group]], members[useful[quotas.group]]
    groups[np.cumsum(useful)[group] - 1, members] = share[group]
    limit = quotas.allowance[-1]
    size = np.full(len(point.nodes), 1 / len(quotas.allowance))
    return np.vstack([size, groups, (quotas.cost[:, limit > 0] / limit[limit > 0]).T])


def _cuts_around(sets: FlagGrid, anchors: FloatGrid, point: Point, meter: Longs) -> Cuts:
    """Give each set its best anchor, and keep the cuts that are then broken."""
    used = np.flatnonzero(point.uses)
    inside = (sets[:, point.tails[used]] & sets[:, point.heads[used]]) * point.uses[used]
    visits = sets * point.visits
    by_node, by_quota = visits.max(axis=1), np.einsum("sn,an->sa", visits, anchors)
    anchored = np.maximum(by_node, by_quota.max(axis=1))
    broken = inside.sum(axis=1) - visits.sum(axis=1) + anchored > LEAST_VIOLATION
    charge(meter, 300_000 + sets.size * (8 + len(anchors) // 2) + 100 * len(point.uses))

    sets, by_node, by_quota = sets[broken], by_node[broken], by_quota[broken]
    # Sharing an anchor among the most visited nodes of a set cuts off their symmetric variants too.
    most_visited = sets & (point.visits >= by_node[:, None] - INTEGRALITY)
    anchor = np.where(
        (by_quota.max(axis=1) > by_node)[:, None],
        anchors[by_quota.argmax(axis=1)],
        most_visited / most_visited.sum(axis=1, keepdims=True),
    )
    cut, member = np.nonzero(sets)
    cuts = Cuts.on_nodes(np.zeros(len(sets)), cut, point.nodes[member], anchor[cut, member] - 1)
    return replace(cuts, encloses=np.ones(len(sets), np.bool_))


def _exceeded_caps(instance: Instance, point: Point, meter: Longs) -> Cuts:
    """Each over all of its group, so that it also binds the nodes that are priced in later."""
    quotas, visits = instance.quotas, np.zeros(instance.node_count)
    visits[point.nodes] = point.visits
    members = quotas.members
    used = np.bincount(quotas.group, visits[members], len(quotas.cap))
    exceeded = used > quotas.cap + LEAST_VIOLATION
    entries = np.flatnonzero(exceeded[quotas.group])
    entries = entries[np.argsort(quotas.group[entries], kind="stable")]
    cut = (np.cumsum(exceeded) - 1)[quotas.group[entries]]
    charge(meter, 50_000 + 15 * len(members))
    limit = quotas.cap[exceeded].astype(np.float64)
    return Cuts.on_nodes(limit, cut, members[entries], np.ones(len(entries)))
