"""Minimum cuts between chosen nodes and the path's ends, in the graph of a fractional solution."""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FlagGrid, FloatGrid, Floats, Longs, inner, kernel
from recommender.paths.auto.lp.point import Point
from recommender.paths.auto.meter import charge

DRY = 1e-9
FLOODED = 1e-3
SOURCE, UNSEEN = -1, -2


class Network(NamedTuple):
    """Pipes `2e` and `2e + 1` are the two directions of edge e. Node v's pipes are
    `pipe[first[v] : first[v + 1]]`, and `drain[v]` can leave the network there."""

    first: Longs
    pipe: Longs
    head: Longs
    capacity: Floats
    drain: Floats

    @classmethod
    def of(cls, tails: Longs, heads: Longs, capacities: Floats, drain: Floats) -> "Network":
        starts = np.column_stack([tails, heads]).ravel()
        pipe = np.argsort(starts, kind="stable")
        first = starts[pipe].searchsorted(np.arange(len(drain) + 1))
        return cls(
            first, pipe, np.column_stack([heads, tails]).ravel(), capacities.repeat(2), drain
        )


class Sources(NamedTuple):
    """Trial t pours `amount[i]` into `node[i]`, for i in `first[t] .. first[t + 1] - 1`."""

    first: Longs
    node: Longs
    amount: Floats


class _Flow(NamedTuple):
    room: Floats
    drain: Floats
    supply: Floats
    arrived_by: Longs
    queue: Longs


def bottlenecks(point: Point, anchors: FloatGrid, meter: Longs) -> FlagGrid:
    """For each of the `anchors`, then each single node, the set whose cut is broken the most.

    Twice y(S) - x(inside S) is what crosses the border of S or ends in it. So pour twice the
    anchor's visits into the solution, and let its ends drain: what stays flooded is that set.
    """
    visited = np.argsort(-point.visits, kind="stable")[: np.count_nonzero(point.visits)]
    count, index = len(visited), np.full(len(point.nodes), -1)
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

    flooded = np.zeros((len(anchors) + count, count), np.bool_)
    flow = _Flow(
        np.empty(len(network.head)), *np.empty((2, count)), *np.empty((2, count), np.int64)
    )
    charge(meter, 150_000 + 5 * flooded.size + _flood(network, sources, flow, flooded))
    flooded = flooded[flooded.any(axis=1)]
    sets = np.zeros((len(flooded), len(point.nodes)), np.bool_)
    sets[:, visited] = flooded
    return sets


@kernel
def _flood(network: Network, sources: Sources, flow: _Flow, flooded: FlagGrid) -> int:
    ticks = 0
    for trial in range(len(flooded)):
        nodes = sources.node[sources.first[trial] : sources.first[trial + 1]]
        for pipe in range(len(flow.room)):
            flow.room[pipe] = network.capacity[pipe]
        for node in range(len(flow.drain)):
            flow.drain[node], flow.supply[node] = network.drain[node], 0.0
        for index in range(len(nodes)):
            flow.supply[nodes[index]] = sources.amount[sources.first[trial] + index]
        while _augment(network, flow, nodes):
            ticks += 4 * len(flow.drain)
        stranded = 0.0
        for node in nodes:
            stranded += flow.supply[node]
        if stranded > FLOODED:
            for node in range(len(flow.drain)):
                flooded[trial, node] = flow.arrived_by[node] != UNSEEN
        if len(nodes) == 1:
            # Sets with this node have had their best anchor. Later trials should find others.
            network.drain[nodes[0]] = np.inf
    return ticks


@inner
def _augment(network: Network, flow: _Flow, sources: Longs) -> bool:
    """Send water along a shortest route to a drain. False if there is none."""
    for node in range(len(flow.drain)):
        flow.arrived_by[node] = UNSEEN
    front = back = 0
    for node in sources:
        if flow.supply[node] > DRY:
            flow.arrived_by[node], flow.queue[back] = SOURCE, node
            back += 1
    while front < back:
        node = flow.queue[front]
        front += 1
        if flow.drain[node] > DRY:
            _send(network, flow, node)
            return True
        for pipe in network.pipe[network.first[node] : network.first[node + 1]]:
            if flow.room[pipe] > DRY and flow.arrived_by[network.head[pipe]] == UNSEEN:
                flow.arrived_by[network.head[pipe]], flow.queue[back] = pipe, network.head[pipe]
                back += 1
    return False


@inner
def _send(network: Network, flow: _Flow, outlet: int) -> None:
    amount, node = flow.drain[outlet], outlet
    while flow.arrived_by[node] != SOURCE:
        amount = min(amount, flow.room[flow.arrived_by[node]])
        node = network.head[flow.arrived_by[node] ^ 1]
    amount = min(amount, flow.supply[node])
    flow.supply[node] -= amount
    flow.drain[outlet] -= amount
    node = outlet
    while flow.arrived_by[node] != SOURCE:
        flow.room[flow.arrived_by[node]] -= amount
        flow.room[flow.arrived_by[node] ^ 1] += amount
        node = network.head[flow.arrived_by[node] ^ 1]
