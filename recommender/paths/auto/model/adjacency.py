"""Compressed sparse rows, each sorted best arc first, so that a scan can stop early."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import (
    Flags,
    Floats,
    Ints,
    Longs,
    inlined,
    inner,
    kernel,
    load_kernels,
    unsigned,
)
from recommender.paths.auto.runtime.radix_sort import ascending, descending
from recommender.paths.graph import Graph

EVERY_EDGE = np.zeros(0, np.bool_)


class Adjacency(NamedTuple):
    """The arcs of node `v` are `first[v] .. first[v + 1] - 1`. `edge` indexes the user's graph."""

    first: Longs
    head: Ints
    gain: Floats
    edge: Ints

    @classmethod
    def blank(cls, node_count: int, arc_count: int) -> "Adjacency":
        heads, edges = np.empty(arc_count, np.int32), np.empty(arc_count, np.int32)
        return cls(np.zeros(node_count + 1, np.int64), heads, np.empty(arc_count), edges)


def out_arcs(graph: Graph) -> Adjacency:
    """With the weights as gains."""
    load_kernels()
    return next(adjacencies(graph, np.require(graph.weights, np.float64, ["C", "W"])))


def adjacencies(graph: Graph, gains: Floats) -> Iterator[Adjacency]:
    """The arcs out of each node, and then those into it. Undirected, they are one object."""
    order = _best_first(graph, gains)
    sources, targets = (
        np.asarray(ends, np.int32)[order] for ends in (graph.sources, graph.targets)
    )
    gains = gains[order]

    def adjacency(tails: Ints, heads: Ints) -> Adjacency:
        arcs = Adjacency.blank(graph.node_count + 1, len(order) * (1 if graph.directed else 2))
        _distribute(tails, heads, gains, order, not graph.directed, arcs)
        return arcs._replace(first=arcs.first[:-1])

    out = adjacency(sources, targets)
    yield out
    yield adjacency(targets, sources) if graph.directed else out


def induced(arcs: Adjacency, nodes: Ints, position: Ints, kept_edges: Flags) -> Adjacency:
    """The kept edges among `nodes`, renumbered by `position`, which is -1 for all others."""
    degrees = arcs.first[nodes + 1] - arcs.first[nodes]
    part = Adjacency.blank(len(nodes), 1 + min(int(degrees.sum()), len(nodes) ** 2))
    count = copy_arcs(arcs, nodes, position, kept_edges, empty_bitset(len(position)), part)
    return Adjacency(part.first, part.head[:count], part.gain[:count], part.edge[:count])


def empty_bitset(node_count: int) -> Longs:
    return np.zeros(node_count // 64 + 1, np.int64)


def arcs_along(arcs: Adjacency, path: Ints) -> Longs:
    """The arc of each step of a path, or -1 where there is none."""
    steps = np.empty(len(path[1:]), np.int64)
    _find_steps(arcs, path, steps)
    return steps


@inlined
def find_arc(arcs: Adjacency, tail: int, head: int, least_gain: float) -> int:
    """The arc from `tail` to `head`, or -1 if there is none that gains at least `least_gain`."""
    for arc in range(arcs.first[tail], arcs.first[tail + 1]):
        if arcs.gain[arc] < least_gain:
            break
        if arcs.head[arc] == head:
            return arc
    return -1


def _best_first(graph: Graph, gains: Floats) -> Longs:
    """Edges by falling gain, then by their ends, so that the order of the input is immaterial."""
    ends = graph.sources.astype(np.int64) * graph.node_count + graph.targets
    if (ends[1:] > ends[:-1]).all():
        return descending(gains)
    by_ends = ascending(ends)
    return by_ends[descending(gains[by_ends])]


@kernel
def _distribute(
    tails: Ints, heads: Ints, gains: Floats, edges: Longs, both_ways: bool, arcs: Adjacency
) -> None:
    """A counting sort by tail. `first[v + 1]` is node v's write cursor, and ends as its end."""
    for index in range(len(edges)):
        arcs.first[tails[index] + 2] += 1
        arcs.first[heads[index] + 2] += both_ways
    for node in range(1, len(arcs.first)):
        arcs.first[node] += arcs.first[node - 1]
    for index in range(len(edges)):
        tail, head = tails[index], heads[index]
        for _ in range(1 + both_ways):
            arc = arcs.first[tail + 1]
            arcs.first[tail + 1] += 1
            arcs.head[arc], arcs.gain[arc], arcs.edge[arc] = head, gains[index], edges[index]
            tail, head = head, tail


@kernel
def copy_arcs(
    arcs: Adjacency, nodes: Ints, position: Ints, kept_edges: Flags, bitset: Longs, part: Adjacency
) -> int:
    """`part` needs one spare arc: each is written, then kept or not, which spares a branch.

    Most arcs of a hub lead elsewhere. They are tested against `bitset`, which stays in the
    processor's cache where `position` would not. It is empty before and after.
    """
    for node in nodes:
        bitset[node >> 6] |= 1 << (node & 63)
    count = 0
    for index in range(len(nodes)):
        first, stop = arcs.first[nodes[index]], arcs.first[nodes[index] + 1]
        heads, begin = arcs.head[first:stop], count
        for offset in range(len(heads)):
            part.edge[unsigned(count)], head = offset, heads[offset]
            count += bitset[unsigned(head >> 6)] >> (head & 63) & 1
        candidates, count = count, begin
        for entry in range(unsigned(begin), unsigned(candidates)):
            arc, at = unsigned(first + part.edge[entry]), unsigned(count)
            if len(kept_edges) == 0 or kept_edges[arcs.edge[arc]]:
                part.head[at], part.gain[at] = position[unsigned(arcs.head[arc])], arcs.gain[arc]
                part.edge[at] = arcs.edge[arc]
                count += 1
        part.first[index + 1] = count
    for node in nodes:
        bitset[node >> 6] = 0
    return count


@inner
def reverse_arcs(out: Adjacency, into: Adjacency, ends: Longs) -> None:
    """Fill `into` by a counting sort, and keep each row in order by insertion: for small graphs."""
    count = len(out.first) - 1
    for node in range(count + 1):
        into.first[node] = 0
    for head in out.head:
        into.first[head + 1] += 1
    for node in range(count):
        ends[node] = into.first[node]
        into.first[node + 1] += into.first[node]
    for tail in range(count):
        for arc in range(out.first[tail], out.first[tail + 1]):
            head, gain = out.head[arc], out.gain[arc]
            place = ends[head]
            ends[head] += 1
            while place > into.first[head] and into.gain[place - 1] < gain:
                into.head[place], into.gain[place] = into.head[place - 1], into.gain[place - 1]
                into.edge[place] = into.edge[place - 1]
                place -= 1
            into.head[place], into.gain[place], into.edge[place] = tail, gain, out.edge[arc]


@kernel
def _find_steps(arcs: Adjacency, path: Ints, steps: Longs) -> None:
    for step in range(len(steps)):
        steps[step] = find_arc(arcs, path[step], path[step + 1], -np.inf)


@kernel
def breadth_first(arcs: Adjacency, origin: int, distance: Ints, queue: Ints) -> None:
    """Lower each `distance` to the steps from `origin`."""
    distance[origin], queue[0] = 0, origin
    front, back = 0, 1
    while front < back:
        node = queue[front]
        front += 1
        for head in arcs.head[arcs.first[node] : arcs.first[node + 1]]:
            if distance[node] + 1 < distance[head]:
                distance[head], queue[back] = distance[node] + 1, head
                back += 1
