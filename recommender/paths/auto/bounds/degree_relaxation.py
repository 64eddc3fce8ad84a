"""Multipliers for the walk bound from the degree relaxation, at a tenth of the cost of walks.

The relaxation takes each node at most once, but lets it choose its own predecessor and successor,
for half of each arc's gain. Prices make the choices agree: a node pays `leaving[u]` for choosing u
before it and `entering[w]` for w after it, and earns its own two. On a path they cancel. So

    inside(v) = score(v) + leaving[v] + entering[v]
                + max over u != w of (gain(u, v) / 2 - leaving[u] + gain(v, w) / 2 - entering[w])

summed over the best length - 1 nodes, plus the best two ends, bounds every path. The subgradient
method lowers that sum, with multipliers for caps and budgets too. If t is the least inside(v) among
those chosen, max(0, inside(v) - t) is the multiplier for "v at most once".

No proof rests on this file, since the walk bound holds for any multipliers that are not negative.
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FloatGrid, Floats, IntGrid, Ints, inlined, inner, unsigned
from recommender.jit.selection import select_heaviest
from recommender.paths.auto.bounds.lagrangian import Multipliers, count_visit, node_penalty
from recommender.paths.auto.bounds.walk_relaxation import NOWHERE
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.auto.model.instance import ANYWHERE, Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE

LEAVING, ENTERING = 0, 1
INSIDE, FIRST, LAST = range(3)
# What a node chooses: inside a path its two neighbours, and as an end its only one.
BEFORE, AFTER, BEFORE_LAST, AFTER_FIRST = range(4)

# Polyak's step needs the distance to the optimum. This share of the bound stands in, and decays.
ASSUMED_GAP, DECAY = 0.04, 0.88


class Choices(NamedTuple):
    """By node: its two prices with their subgradient, its `value` in each role, and its choices."""

    price: FloatGrid
    excess: FloatGrid
    value: FloatGrid
    neighbour: IntGrid
    chosen: Ints

    @classmethod
    def blank(cls, node_count: int) -> "Choices":
        price, excess = np.empty((2, 2, node_count))
        neighbour, chosen = np.empty((node_count, 4), np.int32), np.empty(node_count, np.int32)
        return cls(price, excess, np.empty((3, node_count)), neighbour, chosen)


@inner
def degree_multipliers(instance: Instance, choices: Choices, dual: Multipliers, steps: int) -> None:
    """Leave the best multipliers of so many `steps` in `dual.best_multiplier`."""
    count, lowest, gap = len(instance.label), math.inf, ASSUMED_GAP
    inside = choices.value[INSIDE]
    wanted = instance.length + 1 - (instance.start != ANYWHERE) - (instance.end != ANYWHERE)
    for row in range(len(dual.multiplier)):
        dual.multiplier[row] = dual.best_multiplier[row] = 0.0
    for side in range(2):
        for node in range(count):
            choices.price[side, node] = 0.0
    for _ in range(steps):
        _choose_neighbours(instance, choices, dual)
        size = select_heaviest(inside, instance.label, count, wanted, choices.chosen)
        threshold = math.inf
        for node in choices.chosen[:size]:
            if inside[node] > IMPOSSIBLE:
                threshold = min(threshold, inside[node])
        first, last = (
            _best_end(instance, choices, FIRST, threshold),
            _best_end(instance, choices, LAST, threshold),
        )
        if threshold == math.inf or first == NOWHERE or last == NOWHERE:
            break
        bound = _tally(instance, choices, dual, size, threshold, first, last)
        if bound < lowest:
            lowest = bound
            for row in range(len(dual.multiplier)):
                dual.best_multiplier[row] = dual.multiplier[row]
            for node in range(count):
                dual.best_multiplier[node] = max(inside[node] - threshold, 0.0)
        _step(instance, choices, dual, gap * abs(bound))
        gap *= DECAY


@inlined
def _best_two(
    arcs: Adjacency, price: Floats, cheapest: float, node: int
) -> tuple[float, int, float, int]:
    """The two best half arcs of a node, each with its other end."""
    best, best_end, second, second_end = IMPOSSIBLE, NOWHERE, IMPOSSIBLE, NOWHERE
    for arc in range(unsigned(arcs.first[node]), unsigned(arcs.first[node + 1])):
        half = arcs.gain[arc] / 2
        if half - cheapest <= second:
            break
        value = half - price[unsigned(arcs.head[arc])]
        if value > best:
            best, best_end, second, second_end = value, arcs.head[arc], best, best_end
        elif value > second:
            second, second_end = value, arcs.head[arc]
    return best, best_end, second, second_end


@inner
def _choose_neighbours(instance: Instance, choices: Choices, dual: Multipliers) -> None:
    """Undirected, a node's two prices are equal, and one scan serves both sides."""
    leaving, entering = choices.price[LEAVING], choices.price[ENTERING]
    least_leaving = least_entering = math.inf
    for node in range(len(instance.label)):
        least_leaving = min(least_leaving, leaving[node])
        least_entering = min(least_entering, entering[node])
    for node in range(len(instance.label)):
        ahead = behind = _best_two(instance.out, entering, least_entering, node)
        if instance.directed:
            behind = _best_two(instance.into, leaving, least_leaving, node)
        before, after, both = behind[1], ahead[1], behind[0] + ahead[0]
        if before == after and behind[0] + ahead[2] >= behind[2] + ahead[0]:
            after, both = ahead[3], behind[0] + ahead[2]
        elif before == after:
            before, both = behind[3], behind[2] + ahead[0]
        own = instance.score[node] - node_penalty(instance, dual, dual.multiplier, node)
        is_an_end = node == instance.start or node == instance.end
        choices.value[INSIDE, node] = (
            IMPOSSIBLE if is_an_end else own + leaving[node] + entering[node] + both
        )
        choices.value[FIRST, node] = own + leaving[node] + ahead[0]
        choices.value[LAST, node] = own + entering[node] + behind[0]
        choices.neighbour[node, BEFORE], choices.neighbour[node, AFTER] = before, after
        choices.neighbour[node, BEFORE_LAST], choices.neighbour[node, AFTER_FIRST] = (
            behind[1],
            ahead[1],
        )


@inner
def _best_end(instance: Instance, choices: Choices, role: int, threshold: float) -> int:
    """The node that loses least by being that end."""
    fixed = instance.start if role == FIRST else instance.end
    other = instance.end if role == FIRST else instance.start
    best, most = NOWHERE, IMPOSSIBLE
    for node in range(len(instance.label)):
        change = choices.value[role, node] - max(choices.value[INSIDE, node], threshold)
        if change > most and node != other and (fixed == ANYWHERE or node == fixed):
            best, most = node, change
    return best


@inner
def _tally(
    instance: Instance,
    choices: Choices,
    dual: Multipliers,
    size: int,
    threshold: float,
    first: int,
    last: int,
) -> float:
    """Count what the relaxed solution uses and chooses. Returns its value."""
    inside, excess, count = choices.value[INSIDE], choices.excess, len(instance.label)
    value = (instance.length + 1) * threshold
    for row in range(len(dual.usage)):
        dual.usage[row] = 0.0
        value += dual.multiplier[row] * dual.capacity[row]
    for node in range(count):
        excess[LEAVING, node] = excess[ENTERING, node] = 0.0
    spare = size - (instance.length - 1)
    for node, role, own, other, choice in (
        (first, FIRST, LEAVING, ENTERING, AFTER_FIRST),
        (last, LAST, ENTERING, LEAVING, BEFORE_LAST),
    ):
        value += choices.value[role, node] - max(inside[node], threshold)
        spare -= inside[node] >= threshold
        count_visit(instance, dual, node)
        excess[own, node] -= 1
        excess[other, choices.neighbour[node, choice]] += 1
    for node in choices.chosen[:size]:
        value += max(inside[node] - threshold, 0.0)
        if node in (first, last) or inside[node] == IMPOSSIBLE:
            continue
        if spare > 0 and inside[node] == threshold:  # An end from outside has taken its place.
            spare -= 1
            continue
        count_visit(instance, dual, node)
        excess[LEAVING, node] -= 1
        excess[ENTERING, node] -= 1
        excess[LEAVING, choices.neighbour[node, BEFORE]] += 1
        excess[ENTERING, choices.neighbour[node, AFTER]] += 1
    return value


@inner
def _step(instance: Instance, choices: Choices, dual: Multipliers, gap: float) -> None:
    """A projected subgradient step of length gap / |subgradient|."""
    count, excess, norm = len(instance.label), choices.excess, 0.0
    for node in range(count):
        if not instance.directed:
            mean = (excess[LEAVING, node] + excess[ENTERING, node]) / 2
            excess[LEAVING, node] = excess[ENTERING, node] = mean
        norm += excess[LEAVING, node] ** 2 + excess[ENTERING, node] ** 2
    for row in range(count, len(dual.multiplier)):
        surplus = dual.usage[row] - dual.capacity[row]
        dual.direction[row] = surplus if dual.multiplier[row] > 0 else max(surplus, 0.0)
        norm += dual.direction[row] ** 2
    length = gap / max(norm, 0.5)
    for side in range(2):
        for node in range(count):
            choices.price[side, node] += length * excess[side, node]
    for row in range(count, len(dual.multiplier)):
        dual.multiplier[row] = max(dual.multiplier[row] + length * dual.direction[row], 0.0)
