"""Exact separation of subtour cuts by maximum flow (Edmonds and Karp) in the support graph."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FlagGrid, FloatGrid, Floats, Longs, inner, kernel
from recommender.paths.auto.runtime.work_units import charge

ZERO_FLOW = 1e-9
LEAST_DEFICIT = 1e-3
SOURCE, UNSEEN = -1, -2


class Network(NamedTuple):
    """Residual arcs `2e` and `2e + 1` are the two directions of edge e. Those of node v are
    `arc[first[v] : first[v + 1]]`, and it has an arc of `sink_capacity[v]` to the sink.
    """

    first: Longs
    arc: Longs
    head: Longs
    capacity: Floats
    sink_capacity: Floats

    @classmethod
    def of(cls, tails: Longs, heads: Longs, capacities: Floats, sink_capacity: Floats) -> "Network":
        starts = np.column_stack([tails, heads]).ravel()
        arc = np.argsort(starts, kind="stable")
        first = starts[arc].searchsorted(np.arange(len(sink_capacity) + 1))
        return cls(
            first, arc, np.column_stack([heads, tails]).ravel(), capacities.repeat(2), sink_capacity
        )


class Sources(NamedTuple):
    """In trial t the source sends `amount[i]` to `node[i]`, for `first[t] <= i < first[t + 1]`."""

    first: Longs
    node: Longs
    amount: Floats


class _Flow(NamedTuple):
    residual: Floats
    sink_capacity: Floats
    supply: Floats
    arrived_by: Longs
    queue: Longs


class Support(NamedTuple):
    """A fractional solution: y and z for each node, and x for the edges from `tails` to `heads`."""

    visits: Floats
    ends: Floats
    tails: Longs
    heads: Longs
    uses: Floats


def minimum_cuts(point: Support, anchors: FloatGrid, counter: Longs) -> FlagGrid:
    """For each of the `anchors`, then each single node, the set whose cut is violated most.

    By the degree equations, 2 (y(S) - x(inside S)) = x(border of S) + z(S). Give each node v the
    supply 2 anchor[v] y[v] and the sink capacity z[v]. If some supply cannot be routed, the source
    side of the minimum cut is that set.
    """
    visited = np.argsort(-point.visits, kind="stable")[: np.count_nonzero(point.visits)]
    count, index = len(visited), np.full(len(point.visits), -1)
    index[visited] = np.arange(count)
    tails, heads = index[point.tails], index[point.heads]
    used = (point.uses > 0) & (tails >= 0) & (heads >= 0)
    network = Network.of(tails[used], heads[used], point.uses[used], point.ends[visited])

    trial, node = np.nonzero(anchors[:, visited])
    weights = np.concatenate([anchors[trial, visited[node]], np.ones(count)])
    trial = np.concatenate([trial, len(anchors) + np.arange(count)])
    node = np.concatenate([node, np.arange(count)])
    first = trial.searchsorted(np.arange(len(anchors) + count + 1))
    sources = Sources(first, node, 2 * weights * point.visits[visited[node]])

    source_side = np.zeros((len(anchors) + count, count), np.bool_)
    flow = _Flow(
        np.empty(len(network.head)), *np.empty((2, count)), *np.empty((2, count), np.int64)
    )
    charge(
        counter, 150_000 + 5 * source_side.size + _find_cuts(network, sources, flow, source_side)
    )
    source_side = source_side[source_side.any(axis=1)]
    sets = np.zeros((len(source_side), len(point.visits)), np.bool_)
    sets[:, visited] = source_side
    return sets


@kernel
def _find_cuts(network: Network, sources: Sources, flow: _Flow, source_side: FlagGrid) -> int:
    work = 0
    for trial in range(len(source_side)):
        nodes = sources.node[sources.first[trial] : sources.first[trial + 1]]
        for arc in range(len(flow.residual)):
            flow.residual[arc] = network.capacity[arc]
        for node in range(len(flow.sink_capacity)):
            flow.sink_capacity[node], flow.supply[node] = network.sink_capacity[node], 0.0
        for index in range(len(nodes)):
            flow.supply[nodes[index]] = sources.amount[sources.first[trial] + index]
        while _augment(network, flow, nodes):
            work += 4 * len(flow.sink_capacity)
        unrouted = 0.0
        for node in nodes:
            unrouted += flow.supply[node]
        if unrouted > LEAST_DEFICIT:
            for node in range(len(flow.sink_capacity)):
                source_side[trial, node] = flow.arrived_by[node] != UNSEEN
        if len(nodes) == 1:
            # Sets with this node have had their best anchor. Later trials should find others.
            network.sink_capacity[nodes[0]] = np.inf
    return work


@inner
def _augment(network: Network, flow: _Flow, sources: Longs) -> bool:
    """Augment along a shortest path to the sink. False if there is none."""
    for node in range(len(flow.sink_capacity)):
        flow.arrived_by[node] = UNSEEN
    front = back = 0
    for node in sources:
        if flow.supply[node] > ZERO_FLOW:
            flow.arrived_by[node], flow.queue[back] = SOURCE, node
            back += 1
    while front < back:
        node = flow.queue[front]
        front += 1
        if flow.sink_capacity[node] > ZERO_FLOW:
            _send(network, flow, node)
            return True
        for arc in network.arc[network.first[node] : network.first[node + 1]]:
            if flow.residual[arc] > ZERO_FLOW and flow.arrived_by[network.head[arc]] == UNSEEN:
                flow.arrived_by[network.head[arc]], flow.queue[back] = arc, network.head[arc]
                back += 1
    return False


@inner
def _send(network: Network, flow: _Flow, last: int) -> None:
    amount, node = flow.sink_capacity[last], last
    while flow.arrived_by[node] != SOURCE:
        amount = min(amount, flow.residual[flow.arrived_by[node]])
        node = network.head[flow.arrived_by[node] ^ 1]
    amount = min(amount, flow.supply[node])
    flow.supply[node] -= amount
    flow.sink_capacity[last] -= amount
    node = last
    while flow.arrived_by[node] != SOURCE:
        flow.residual[flow.arrived_by[node]] -= amount
        flow.residual[flow.arrived_by[node] ^ 1] += amount
        node = network.head[flow.arrived_by[node] ^ 1]
