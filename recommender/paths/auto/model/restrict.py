"""An instance restricted to some of its nodes. Every search carries its rules into subgraphs here.

Kernels cannot allocate, so a part is written into a `room`: an instance whose arrays are large
enough. Its `sizes` say how much of them is in use.
"""

from dataclasses import replace

import numpy as np

from recommender.jit.kernels import Flags, Ints, Longs, inlined, inner, kernel
from recommender.paths.auto.model.adjacency import EVERY_EDGE, Adjacency, induced
from recommender.paths.auto.model.constraints import Constraints, memberships
from recommender.paths.auto.model.instance import (
    ANYWHERE,
    Instance,
    check_scores_fit,
    count_hops,
    place_of,
)
from recommender.paths.auto.model.objective import Scale
from recommender.paths.auto.model.positions import Positions
from recommender.paths.auto.model.step import is_positional
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.rules import Rules

NODES, ARCS, GROUPS, REQUIRED, START, END = range(6)  # What `sizes` holds.

_NOBODY = np.zeros(0, np.int32)


def instances_of(graph: Graph, problem: Problem, scale: Scale) -> list[Instance]:
    """The graph under every rule but `max_shared`, for each length that may have a path."""
    rules, count = problem.rules or Rules(), graph.node_count
    shortest = max(problem.lengths[0], len(set(rules.required)) - 1)
    longest = min(problem.length, count - 1, graph.edge_count)
    if shortest > longest or (problem.start is not None and problem.start == problem.end):
        check_scores_fit(problem)
        return []
    first, *longer = Instance.unreduced(
        graph, replace(problem, min_length=shortest, length=longest), scale
    )
    first = first.without_close_steps()
    usable = first.usable(rules)
    # A few nodes without edges cost less than a copy.
    needs_copy = rules.allowed is not None or rules.required or 2 * usable.sum() <= count
    part = restrict(first, first.label[usable]) if needs_copy else first
    if part is None:
        return []
    parts = [part]
    parts += (_with_arcs(rules_among(each, part.label), part.out, part.into) for each in longer)
    return [each for each in parts if each.length < min(each.node_count, len(each.out.head) + 1)]


def restrict(
    whole: Instance, nodes: Ints, kept_edges: Flags = EVERY_EDGE, position: Ints | None = None
) -> Instance | None:
    """The part on the ascending `nodes`, or None if it plainly holds no path.

    `position` is scratch space, all -1, for a caller who cannot afford a pass over all nodes.
    """
    if position is None:
        position = np.full(whole.node_count, -1, np.int32)
    position[nodes] = np.arange(len(nodes))
    out = induced(whole.out, nodes, position, kept_edges)
    into = induced(whole.into, nodes, position, kept_edges) if whole.directed else out
    position[nodes] = -1
    if len(nodes) <= whole.length or len(out.head) < whole.length:
        return None
    part = _with_arcs(rules_among(whole, nodes), out, into)
    lost_an_end = part.start < 0 <= whole.start or part.end < 0 <= whole.end
    if lost_an_end or len(part.constraints.required) < len(whole.constraints.required):
        return None
    return part


def _with_arcs(part: Instance, out: Adjacency, into: Adjacency) -> Instance:
    part = part._replace(out=out, into=into)
    if len(part.constraints.required):
        count_hops(part, np.empty(part.node_count, np.int32))
    return part


def rules_among(whole: Instance, nodes: Ints) -> Instance:
    """The part on `nodes`, in any order, without its arcs."""
    given = whole.constraints
    entries = int((given.first[nodes + 1] - given.first[nodes]).sum())
    room, sizes = room_for(whole, len(nodes), 0, entries), np.zeros(END + 1, np.int64)
    group_marks = np.full(len(given.cap), -1, np.int32)
    copy_rules(whole, nodes, whole.start, False, _NOBODY, group_marks, room, sizes)
    part = part_in(room, sizes)
    # Groups go back into the order that they have in the whole, on which the LP's pivots depend.
    own, order = part.constraints, group_marks[group_marks >= 0]
    groups = {name: getattr(own, name)[order] for name in ("cap", "gap", "earliest")}
    return part._replace(constraints=own._replace(group=np.argsort(order)[own.group], **groups))


def room_for(whole: Instance, nodes: int, arcs: int, entries: int) -> Instance:
    """For parts with up to so many nodes, arcs, and `entries` of nodes in groups."""
    given, out = whole.constraints, Adjacency.blank(nodes, arcs)
    by_node = np.zeros((nodes if len(whole.positions.by_node) else 0, 2))
    group, cap, gap, earliest = np.empty((4, entries + 1), np.int64)
    return whole._replace(
        out=out,
        into=Adjacency.blank(nodes, arcs) if whole.directed else out,
        score=np.empty(nodes),
        positions=whole.positions._replace(by_node=by_node),
        label=np.empty(nodes, np.int32),
        constraints=given._replace(
            first=np.zeros(nodes + 1, np.int64),
            group=group,
            cap=cap,
            gap=gap,
            earliest=earliest,
            required=np.empty_like(given.required),
            hops=np.zeros((len(given.required), nodes), np.int32),
            cost=np.empty((nodes, given.cost.shape[1])),
            allowance=given.allowance.copy(),
        ),
    )


def part_in(room: Instance, sizes: Longs) -> Instance:
    """The part that was written last, as views. Both Python and kernels call this."""
    rules, out, into = room.constraints, room.out, room.into
    count, arcs, groups = sizes[NODES], sizes[ARCS], sizes[GROUPS]
    return Instance(
        Adjacency(out.first[: count + 1], out.head[:arcs], out.gain[:arcs], out.edge[:arcs]),
        Adjacency(into.first[: count + 1], into.head[:arcs], into.gain[:arcs], into.edge[:arcs]),
        room.score[:count],
        Positions(room.positions.by_node[:count], room.positions.by_position),
        room.label[:count],
        Constraints(
            rules.first[: count + 1],
            rules.group[: rules.first[count]],
            rules.cap[:groups],
            rules.gap[:groups],
            rules.earliest[:groups],
            rules.widest_gap,
            rules.required[: sizes[REQUIRED]],
            rules.hops[: sizes[REQUIRED]],
            rules.cost[:count],
            rules.edge_row,
            rules.edge_cost,
            rules.weight,
            rules.allowance,
        ),
        room.length,
        int(sizes[START]),
        int(sizes[END]),
        room.fold,
        room.directed,
        room.mirrored,
    )


compiled_part_in = inner(part_in)


@kernel
def copy_rules(
    whole: Instance,
    nodes: Ints,
    start: int,
    has_lead_in: bool,
    is_capped: Ints,
    group_marks: Ints,
    room: Instance,
    sizes: Longs,
) -> None:
    """Write all but the arcs. A lead-in is a `start` with no score, no cost and no group.

    Unless `is_capped` is empty, the places that it marks form a group 0 of the caller's own. The
    other groups are numbered as they appear. `group_marks`, all -1 before, keeps their numbers.
    """
    given, own = whole.constraints, room.constraints
    sizes[NODES], sizes[GROUPS], sizes[REQUIRED] = len(nodes), len(is_capped) > 0, 0
    sizes[START] = sizes[END] = ANYWHERE
    for place, node in enumerate(nodes):
        is_listed = not (has_lead_in and node == start)
        sizes[START] = place if node == start else sizes[START]
        sizes[END] = place if node == whole.end else sizes[END]
        room.label[place] = whole.label[node]
        room.score[place] = whole.score[node] if is_listed else 0.0
        for term in range(2 * is_positional(whole)):
            room.positions.by_node[place, term] = whole.positions.by_node[node, term]
        for budget in range(own.cost.shape[1]):
            own.cost[place, budget] = given.cost[node, budget] if is_listed else 0.0
        own.first[place + 1] = own.first[place]
        if not is_listed:
            continue
        if len(given.required) and given.required[place_of(given.required, node)] == node:
            own.required[sizes[REQUIRED]] = place
            sizes[REQUIRED] += 1
        if len(is_capped) and is_capped[place]:
            _join(own, place, 0)
        for group in given.group[memberships(given, node)]:
            if group_marks[group] < 0:
                at = group_marks[group] = sizes[GROUPS]
                own.cap[at], own.gap[at] = given.cap[group], given.gap[group]
                own.earliest[at], sizes[GROUPS] = given.earliest[group], at + 1
            _join(own, place, group_marks[group])


@inlined
def _join(own: Constraints, place: int, group: int) -> None:
    own.group[own.first[place + 1]] = group
    own.first[place + 1] += 1
