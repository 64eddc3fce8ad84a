"""The subgraph that one small search looks at, built without allocating.

It is the query's candidates, or a region grown from them. Either way it has the fixed ends and the
required nodes, and becomes an ordinary `Instance`.
"""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, Floats, Ints, Longs, inlined, inner, kernel
from recommender.jit.selection import select_heaviest, sort_heaviest_first
from recommender.paths.auto.batch.queries import Queries, entries_of
from recommender.paths.auto.heuristics.large_neighbourhood import FREE, TAKEN, grow
from recommender.paths.auto.model.adjacency import (
    EVERY_EDGE,
    Adjacency,
    copy_arcs,
    empty_bitset,
    reverse_arcs,
)
from recommender.paths.auto.model.constraints import memberships
from recommender.paths.auto.model.instance import ANYWHERE, Instance, count_hops, drop_close_steps
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.positions import BASE, relax_positions
from recommender.paths.auto.model.restrict import (
    ARCS,
    END,
    NODES,
    REQUIRED,
    START,
    compiled_part_in,
    copy_rules,
    room_for,
)
from recommender.paths.auto.model.step import is_positional, node_gain
from recommender.paths.rules import whole_share

BARRED, EXCLUDED = -2, -3  # The marks of nodes that the problem, or one query, leaves out.
CANDIDATES = 0  # The size that asks for the candidates alone.

_whole_share = inlined(whole_share)


class Whole(NamedTuple):
    """The unreduced instance, and what all its regions share.

    `opening[v]` bounds the paths from v, and `starts` has the usable nodes, best opening first.
    With `has_lead_in`, a start only leads into a list: it has no score, no cost and no group.
    If it `tightens`, each region's allowance is recomputed from the costs of its own nodes.
    `classes` has each node's class, or is empty if paths need not stay in one.
    """

    instance: Instance
    opening: Floats
    starts: Ints
    has_lead_in: bool
    tightens: bool
    classes: Longs


class Region(NamedTuple):
    """One thread's room for any subgraph of so many nodes. See `restrict.py`.

    `marks` is FREE or BARRED for each node of the whole, and `group_marks` -1 for each group.
    A region that `is_complete` also has an arc of weight 0 wherever the graph has none. It numbers
    its edges afresh, and takes the graph's arcs by way of `given`.
    """

    room: Instance
    sizes: Longs
    marks: Ints
    group_marks: Ints
    bitset: Longs
    scratch: Ints
    cursor: Longs
    best_exit: Floats
    is_complete: bool
    given: Adjacency
    every_edge: Flags = EVERY_EDGE

    @classmethod
    def blank(cls, whole: Whole, most_nodes: int, spare_groups: int, is_complete: bool) -> "Region":
        instance, constraints = whole.instance, whole.instance.constraints
        marks = np.full(instance.node_count, BARRED, np.int32)
        marks[whole.starts] = FREE
        arcs = 1 + (most_nodes**2 if is_complete else min(most_nodes**2, len(instance.out.head)))
        entries = most_nodes * (1 + int(np.diff(constraints.first).max(initial=0)))
        room = room_for(instance, most_nodes, arcs, entries + spare_groups)
        if is_complete:
            room = room._replace(constraints=room.constraints._replace(weight=np.zeros(arcs)))
        return cls(
            room,
            sizes=np.zeros(END + 1, np.int64),
            marks=marks,
            group_marks=np.full(len(constraints.cap), -1, np.int32),
            bitset=empty_bitset(instance.node_count),
            scratch=np.empty(most_nodes + 1, np.int32),
            cursor=np.empty(most_nodes + 1, np.int64),
            best_exit=np.empty(most_nodes + 1),
            is_complete=is_complete,
            given=Adjacency.blank(most_nodes, arcs) if is_complete else room.out,
        )


@kernel
def build_region(whole: Whole, queries: Queries, query: int, size: int, region: Region) -> float:
    """Build the subgraph, with no nodes if it plainly holds no path.

    Returns a bound on the paths that leave it. The candidates alone define their own problem.
    """
    instance, marks, sizes, nodes = whole.instance, region.marks, region.sizes, region.room.label
    start = instance.start if queries.start[query] == ANYWHERE else queries.start[query]
    excluded, sizes[NODES] = queries.excluded.node[entries_of(queries.excluded, query)], 0
    if ANYWHERE < start == instance.end:
        return IMPOSSIBLE
    count = 0 if start == ANYWHERE else _take(region, 0, start)
    for node in excluded:
        marks[node] = EXCLUDED if marks[node] == FREE else marks[node]
    count = count if instance.end == ANYWHERE else _take(region, count, instance.end)
    for node in instance.constraints.required:
        count = _take(region, count, node)
    if _lacks_a_fixed_node(instance, start, marks, excluded):
        return _release(marks, nodes[:count], excluded)

    outside = IMPOSSIBLE
    if size == CANDIDATES or len(whole.starts) <= size:
        for node in (
            queries.candidates.node[entries_of(queries.candidates, query)]
            if size == CANDIDATES
            else whole.starts
        ):
            count = _take(region, count, node)
    else:
        count = _take_seeds(whole, queries, query, start, size, region, count)
        limit = max(size, count) + 1
        count = grow(instance, nodes[:limit], count, marks, region.cursor, region.best_exit)
        if count == limit or start == ANYWHERE:
            outside = _outside_bound(whole, queries, query, start)

    _sort(nodes[:count])
    for place in range(count):
        marks[nodes[place]] = place
    _copy_rules(whole, queries, query, start, nodes[:count], region)
    _copy_steps(whole, region)
    _release(marks, nodes[:count], excluded)
    is_too_small = count <= instance.length or sizes[ARCS] < instance.length
    if is_too_small or sizes[REQUIRED] > instance.length + 1 - whole.has_lead_in:
        sizes[NODES] = 0
        return outside
    part = compiled_part_in(region.room, sizes)
    if is_positional(part):
        best, price = region.scratch, region.best_exit
        relax_positions(part.positions, part.label, part.start, part.end, part.score, best, price)
    if whole.tightens:
        _tighten_allowance(instance, part, region)
    return outside


@inlined
def _take(region: Region, count: int, node: int) -> int:
    if region.marks[node] != FREE:
        return count
    region.marks[node], region.room.label[count] = TAKEN, node
    return count + 1


@inner
def _lacks_a_fixed_node(instance: Instance, start: int, marks: Ints, excluded: Ints) -> bool:
    """Whether an end could not be taken, or a required node that the query does not exclude."""
    for end in (start, instance.end):
        if end != ANYWHERE and marks[end] != TAKEN:
            return True
    for node in instance.constraints.required:
        is_lacking = marks[node] == BARRED
        for other in excluded:
            is_lacking &= other != node
        if is_lacking:
            return True
    return False


@inner
def _release(marks: Ints, taken: Ints, excluded: Ints) -> float:
    for node in taken:
        marks[node] = FREE
    for node in excluded:
        marks[node] = FREE if marks[node] == EXCLUDED else marks[node]
    return IMPOSSIBLE


@inner
def _take_seeds(
    whole: Whole, queries: Queries, query: int, start: int, size: int, region: Region, count: int
) -> int:
    """Shortest ways to the required nodes, and the best candidates; or else the best starts."""
    out, constraints = whole.instance.out, whole.instance.constraints
    origin = region.room.label[0] if count else ANYWHERE
    for index in range(len(constraints.required) if count else 0):
        node, hops = origin, constraints.hops[index]
        arc = out.first[node]
        while arc < out.first[node + 1] and count < size // 2:
            if hops[out.head[arc]] < hops[node] and region.marks[out.head[arc]] > BARRED:
                node = out.head[arc]
                count, arc = _take(region, count, node), out.first[node]
            else:
                arc += 1
    for entry in range(queries.candidates.first[query], queries.candidates.first[query + 1]):
        if queries.scores[entry] > 0 and count < size * 3 // 4:
            count = _take(region, count, queries.candidates.node[entry])
    if count == 0:
        for node in whole.starts:
            count = _take(region, count, node)
            if count > size // 4:
                break
    return count


@inner
def _outside_bound(whole: Whole, queries: Queries, query: int, start: int) -> float:
    """No path beats the best walk without the query, plus its best scores, which come first."""
    bound: float = whole.opening[whole.starts[0] if start == ANYWHERE else start]
    if whole.has_lead_in:
        bound -= node_gain(whole.instance, 0, start)
    first, stop = queries.candidates.first[query], queries.candidates.first[query + 1]
    for entry in range(first, min(stop, first + whole.instance.length + 1)):
        bound += max(queries.scores[entry], 0.0)
    return bound


@inner
def _sort(nodes: Ints) -> None:
    """Shell's sort."""
    gap = len(nodes)
    while gap > 1:
        gap = (gap + 1) // 3
        for index in range(gap, len(nodes)):
            node, place = nodes[index], index
            while place >= gap and nodes[place - gap] > node:
                nodes[place] = nodes[place - gap]
                place -= gap
            nodes[place] = node


@inner
def _copy_rules(
    whole: Whole, queries: Queries, query: int, start: int, nodes: Ints, region: Region
) -> None:
    """The problem's rules, and then what the query adds. Its capped nodes are group 0."""
    instance, room, sizes, marks = whole.instance, region.room, region.sizes, region.group_marks
    given, own, is_capped = instance.constraints, room.constraints, region.scratch[: len(nodes)]
    caps_others, size = len(queries.own_counts) > 0, instance.length + 1 - whole.has_lead_in
    for place in range(len(nodes)):
        is_capped[place] = caps_others
    for node in queries.capped.node[entries_of(queries.capped, query)]:
        if region.marks[node] >= 0:
            is_capped[region.marks[node]] = not caps_others
    copy_rules(instance, nodes, start, whole.has_lead_in, is_capped, marks, room, sizes)
    own.cap[0] = _whole_share(queries.cap_share, size)
    if caps_others:
        own.cap[0] = max(own.cap[0], size - queries.own_counts[query])
    own.gap[0] = own.earliest[0] = 0
    for entry in range(queries.candidates.first[query], queries.candidates.first[query + 1]):
        place = region.marks[queries.candidates.node[entry]]
        if place >= 0 and not (whole.has_lead_in and place == sizes[START]):
            room.score[place] += queries.scores[entry]
            if is_positional(instance):
                room.positions.by_node[place, BASE] += queries.scores[entry]
    _keep_gaps_to(queries.before.node[entries_of(queries.before, query)], whole, region)
    if len(given.required) and marks[-1] >= 0:
        # The last group caps the nodes that are not required. Excluding one leaves it more room.
        own.cap[marks[-1]] = size - sizes[REQUIRED]
    for node in nodes:
        for group in given.group[memberships(given, node)]:
            marks[group] = -1


@inner
def _keep_gaps_to(before: Ints, whole: Whole, region: Region) -> None:
    """With a gap of g, the group of the i-th latest node, from 0, must sit out g - i places.

    The n places after those have room for ceil(n / (g + 1)) of its nodes.
    """
    given, own = whole.instance.constraints, region.room.constraints
    for age in range(len(before)):
        for group in given.group[memberships(given, before[age])]:
            at, gap = region.group_marks[group], given.gap[group]
            if at >= 0 and gap > age:
                own.earliest[at] = max(own.earliest[at], whole.has_lead_in + gap - age)
                places = max(whole.instance.length + 1 - own.earliest[at], 0)
                own.cap[at] = min(own.cap[at], (places + gap) // (gap + 1))


@inner
def _tighten_allowance(whole: Instance, part: Instance, region: Region) -> None:
    """The last r steps cost at least as much as the region's r cheapest nodes."""
    given, own, count = whole.constraints.allowance, part.constraints, len(part.label)
    saving, cheapest = region.best_exit, region.scratch
    for budget in range(given.shape[1]):
        for node in range(count):
            saving[node] = IMPOSSIBLE if node == part.start else -own.cost[node, budget]
        select_heaviest(saving, part.label, count, part.length, cheapest)
        sort_heaviest_first(saving, part.label, cheapest, part.length)
        left = given[part.length, budget]
        for position in range(part.length - 1, -1, -1):
            left += saving[cheapest[part.length - 1 - position]]
            own.allowance[position, budget] = min(given[position, budget], left)


@inner
def _copy_steps(whole: Whole, region: Region) -> None:
    part = compiled_part_in(region.room, region.sizes)
    arcs = copy_arcs(
        whole.instance.out,
        part.label,
        region.marks,
        region.every_edge,
        region.bitset,
        region.given,
    )
    region.sizes[ARCS] = (
        _complete(whole.classes, part.label, region) if region.is_complete else arcs
    )
    if part.constraints.widest_gap:
        region.sizes[ARCS] = drop_close_steps(
            compiled_part_in(region.room, region.sizes).out, part.constraints, part.start
        )
    part = compiled_part_in(region.room, region.sizes)
    if part.directed:
        reverse_arcs(part.out, part.into, region.cursor)
    count_hops(part, region.scratch)


@inner
def _complete(classes: Longs, nodes: Ints, region: Region) -> int:
    """Each node's given arcs, then one of weight 0 to every other of its class. Returns the count.

    The edge from node a to node b, of n, gets the number a * n + b.
    """
    given, out, last_tail, count = region.given, region.room.out, region.scratch, 0
    for node in range(len(nodes)):
        last_tail[node] = -1
    for tail in range(len(nodes)):
        last_tail[tail] = tail
        for arc in range(given.first[tail], given.first[tail + 1]):
            out.head[count], out.gain[count] = given.head[arc], given.gain[arc]
            last_tail[given.head[arc]] = tail
            count += 1
        for head in range(len(nodes)):
            is_of_a_class = len(classes) == 0 or classes[nodes[head]] == classes[nodes[tail]]
            if last_tail[head] != tail and is_of_a_class:
                out.head[count], out.gain[count] = head, 0.0
                count += 1
        out.first[tail + 1] = count
        for arc in range(out.first[tail], count):
            head = out.head[arc]
            is_forwards = region.room.directed or tail < head
            edge = tail * len(nodes) + head if is_forwards else head * len(nodes) + tail
            out.edge[arc], region.room.constraints.weight[edge] = edge, out.gain[arc]
    return count
