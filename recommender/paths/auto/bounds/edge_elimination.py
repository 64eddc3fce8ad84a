"""Edge elimination: drop each edge whose best walk through it does not beat the cutoff.

The arc (u, v) stays if, for some position p, behind_p(u) + gain(u, v) + ahead_(length-1-p)(v) is
above the cutoff. Components too small for a path go too.
"""

import numpy as np

from recommender.jit.kernels import Flags, Ints, Longs, kernel
from recommender.paths.auto.bounds.walk_relaxation import WalkTable, onward, score_of
from recommender.paths.auto.model.adjacency import Adjacency, breadth_first
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, combine, neutral
from recommender.paths.auto.model.restrict import restrict, rules_among
from recommender.paths.auto.runtime.union_find import join, root
from recommender.paths.auto.runtime.work_units import CALL_WORK, charge, spend

WORTH_A_COPY = 0.8


def within_reach(instance: Instance) -> Instance | None:
    """The part of `instance` that is few enough steps from its fixed ends and required nodes."""
    steps = np.zeros(instance.node_count, np.int32)
    for arcs, terminal in ((instance.out, instance.start), (instance.into, instance.end)):
        if terminal != ANYWHERE:
            distance = np.full(instance.node_count, instance.length + 1, np.int32)
            breadth_first(arcs, terminal, distance, np.empty_like(distance))
            steps += distance
    # Hops lead to a required node, so in a directed graph they say nothing of the nodes after it.
    for hops in () if instance.directed else instance.constraints.hops:
        steps = np.maximum(steps, hops[: len(steps)])  # A region's rows are wider.
    near = np.flatnonzero(steps <= instance.length).astype(np.int32)
    return instance if 2 * len(near) > instance.node_count else restrict(instance, near)


def eliminate_edges(
    instance: Instance, ahead: WalkTable, behind: WalkTable, cutoff: float, counter: Longs
) -> Instance | None:
    """The part of `instance` that matters, given its walks and its mirror's. None if none does."""
    kept_edges = np.zeros(len(instance.constraints.weight), np.bool_)
    component = np.arange(instance.node_count, dtype=np.int32)
    edges = len(instance.out.head) // (1 if instance.directed else 2)
    most = int(WORTH_A_COPY * edges)
    kept = _keep_useful(instance, ahead, behind, cutoff, kept_edges, component, most, counter)
    charge(counter, CALL_WORK + 10 * instance.node_count)
    if kept > most:
        return instance
    return _part(instance, _in_large_components(instance, component), kept_edges, counter)


def at_least(instance: Instance, gain: float, counter: Longs) -> Instance | None:
    """The part of `instance` in which a path can keep to edges of at least this `gain`."""
    kept_edges = np.zeros(len(instance.constraints.weight), np.bool_)
    component = np.arange(instance.node_count, dtype=np.int32)
    charge(counter, CALL_WORK + _keep_heavy(instance.out, gain, kept_edges, component))
    nodes = _in_large_components(instance, component)
    if len(instance.constraints.cap):
        room = rules_among(instance, nodes).constraints.room(component[nodes])
        nodes = nodes[room > instance.length]
    return _part(instance, nodes, kept_edges, counter)


def large_components(instance: Instance, counter: Longs) -> list[Ints]:
    """The nodes of each component that has enough of them for a path."""
    kept_edges = np.zeros(len(instance.constraints.weight), np.bool_)
    component = np.arange(instance.node_count, dtype=np.int32)
    charge(counter, CALL_WORK + _keep_heavy(instance.out, IMPOSSIBLE, kept_edges, component))
    nodes = _in_large_components(instance, component)
    nodes = nodes[np.argsort(component[nodes], kind="stable")]
    return np.split(nodes, np.flatnonzero(np.diff(component[nodes])) + 1)


def _in_large_components(instance: Instance, component: Ints) -> Ints:
    is_useful = np.bincount(component)[component] > instance.length
    for node in instance.constraints.required[:1]:
        is_useful &= component == component[node]
    return np.flatnonzero(is_useful).astype(np.int32)


def _part(instance: Instance, nodes: Ints, kept_edges: Flags, counter: Longs) -> Instance | None:
    part = restrict(instance, nodes, kept_edges)
    charge(counter, 3 * CALL_WORK + 30 * len(nodes) + (0 if part is None else 15 * part.size))
    return part


@kernel
def _keep_heavy(arcs: Adjacency, gain: float, kept_edges: Flags, component: Ints) -> int:
    work = 20 * len(component)
    for node in range(len(component)):
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            if arcs.gain[arc] < gain:
                break
            work += 10
            kept_edges[arcs.edge[arc]] = True
            join(component, node, arcs.head[arc])
    for node in range(len(component)):
        component[node] = root(component, node)
    return work


@kernel
def _keep_useful(
    instance: Instance,
    ahead: WalkTable,
    behind: WalkTable,
    cutoff: float,
    kept_edges: Flags,
    component: Ints,
    most: int,
    counter: Longs,
) -> int:
    """Keep an edge if, at some position, the best walks before and after it beat the cutoff.

    Returns how many are kept, and gives up once they are more than `most`.
    """
    out, fold, count = instance.out, instance.fold, len(instance.label)
    depth, widest, kept = len(ahead.best) - 1, IMPOSSIBLE, 0
    for before in range(instance.length):
        after = instance.length - 1 - before
        if min(before, after) >= depth:
            # Positions this far from both ends read the same layers, and differ by a constant.
            jumps = combine(fold, behind.beyond[before], ahead.beyond[after])
            if jumps <= widest:
                continue
            widest = jumps
        work = 5 * count
        for node in range(count):
            here = neutral(fold) + score_of(ahead, after + 1, node) + ahead.offset[0]
            arrival = combine(fold, here, onward(fold, behind, before, node, count))
            if combine(fold, arrival, onward(fold, ahead, after + 1, node, count)) <= cutoff:
                continue
            for arc in range(out.first[node], out.first[node + 1]):
                gain, head = out.gain[arc], out.head[arc]
                if combine(fold, combine(fold, arrival, gain), ahead.ceiling[after]) <= cutoff:
                    break
                work += 7
                if kept_edges[out.edge[arc]]:
                    continue
                value = combine(fold, here, onward(fold, behind, before, node, head))
                value = combine(fold, value, gain + score_of(ahead, after, head))
                if combine(fold, value, onward(fold, ahead, after, head, node)) > cutoff:
                    kept_edges[out.edge[arc]] = True
                    kept += 1
                    join(component, node, head)
        if spend(counter, work) or kept > most:
            return kept
    for node in range(count):
        component[node] = root(component, node)
    return kept
