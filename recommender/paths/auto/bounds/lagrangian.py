"""Lagrangian relaxation of the walk bound, minimised by the subgradient method.

Write "each node once", the caps and the budgets as A u <= b, where u counts a walk's visits. For
any multipliers m >= 0, a feasible path has m . (b - A u) >= 0, so

    L(m) = m . b + max over walks of (value - m . A u)

bounds it. The maximum is the walk relaxation with penalised node scores. Multipliers follow the
subgradient A u - b, smoothed by `MOMENTUM`, with Polyak's step towards the cutoff.
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Floats, Longs, inlined, inner, kernel
from recommender.paths.auto.bounds.walk_relaxation import (
    NOWHERE,
    WalkTable,
    fill_layer,
    finish,
    onward,
    score_of,
    set_score,
)
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, ROUNDING
from recommender.paths.auto.runtime.work_units import CALL_WORK, SPENT, charge, spend

MOMENTUM = 0.7
PATIENCE = 6


class Multipliers(NamedTuple):
    """A row for each node, then each group, then each budget (in `unit`s). `capacity` is b."""

    capacity: Floats
    usage: Floats
    multiplier: Floats
    best_multiplier: Floats
    direction: Floats
    unit: Floats

    @classmethod
    def blank(cls, instance: Instance, rows: int) -> "Multipliers":
        """With room for so many `rows`. `set_capacities` completes it."""
        limit = instance.constraints.allowance[-1]
        unit = np.where(limit > 0, limit / (instance.length + 1), 1.0)
        capacity, usage, multiplier, best_multiplier, direction = np.zeros((5, rows))
        return cls(capacity, usage, multiplier, best_multiplier, direction, unit)


@kernel
def set_capacities(instance: Instance, dual: Multipliers) -> None:
    constraints, count = instance.constraints, len(instance.label)
    for node in range(count):
        dual.capacity[node] = 1.0
    for group in range(len(constraints.cap)):
        dual.capacity[count + group] = constraints.cap[group]
    for budget in range(len(dual.unit)):
        limit = constraints.allowance[instance.length, budget]
        dual.capacity[count + len(constraints.cap) + budget] = limit / dual.unit[budget]


def lagrangian_walks(instance: Instance, cutoff: float, counter: Longs, work: int) -> WalkTable:
    """A blank table whose scores carry the best multipliers found within `work`."""
    constraints, walks = instance.constraints, WalkTable.blank(instance, instance.length)
    rows = instance.node_count + len(constraints.cap) + len(constraints.edge_row)
    dual = Multipliers.blank(instance, rows)
    set_capacities(instance, dual)
    _subgradient_method(instance, walks, dual, cutoff, counter, int(counter[SPENT]) + work)
    charge(counter, CALL_WORK)
    return walks


@kernel
def _subgradient_method(
    instance: Instance,
    walks: WalkTable,
    dual: Multipliers,
    cutoff: float,
    counter: Longs,
    until: int,
) -> None:
    lowest, step_size, stalled = math.inf, 1.0, 0
    while counter[SPENT] < until and step_size > 0.01:
        penalise(instance, walks, dual, dual.multiplier)
        for steps in range(instance.length + 1):
            if spend(counter, fill_layer(instance, walks, steps)):
                return
        start = finish(instance, walks)
        bound = walks.opening[start]
        stalled = 0 if bound < lowest else stalled + 1
        if bound < lowest:
            lowest = bound
            for row in range(len(dual.multiplier)):
                dual.best_multiplier[row] = dual.multiplier[row]
        if stalled % PATIENCE == PATIENCE - 1:
            step_size *= 0.6
        if bound <= cutoff:
            break
        _measure_usage(instance, walks, dual, start)
        if not _step(dual, step_size * (bound - cutoff)):
            break
    penalise(instance, walks, dual, dual.best_multiplier)


@inner
def penalise(instance: Instance, walks: WalkTable, dual: Multipliers, multiplier: Floats) -> None:
    """Take each node's column of m . A off its score, and round the constant m . b up."""
    offset = 0.0
    for row in range(len(multiplier)):
        offset += multiplier[row] * dual.capacity[row]
    walks.offset[0] = offset * (1 + (len(multiplier) + instance.length) * ROUNDING)
    for node in range(len(instance.label)):
        set_score(instance, walks, node, node_penalty(instance, dual, multiplier, node))


@inlined
def node_penalty(instance: Instance, dual: Multipliers, multiplier: Floats, node: int) -> float:
    """The node's column of m . A."""
    constraints, count = instance.constraints, len(instance.label)
    penalty: float = multiplier[node]
    for entry in range(constraints.first[node], constraints.first[node + 1]):
        penalty += multiplier[count + constraints.group[entry]]
    for budget in range(len(dual.unit)):
        amount = constraints.cost[node, budget] / dual.unit[budget]
        penalty += multiplier[count + len(constraints.cap) + budget] * amount
    return penalty


@inlined
def count_visit(instance: Instance, dual: Multipliers, node: int) -> None:
    """Add the node's column of A to the usage."""
    constraints, count = instance.constraints, len(instance.label)
    dual.usage[node] += 1
    for entry in range(constraints.first[node], constraints.first[node + 1]):
        dual.usage[count + constraints.group[entry]] += 1
    for budget in range(len(dual.unit)):
        amount = constraints.cost[node, budget] / dual.unit[budget]
        dual.usage[count + len(constraints.cap) + budget] += amount


@inner
def _measure_usage(instance: Instance, walks: WalkTable, dual: Multipliers, start: int) -> None:
    """Follow the best walk, and count A u."""
    out = instance.out
    for row in range(len(dual.usage)):
        dual.usage[row] = 0.0
    node, previous = start, NOWHERE
    for steps in range(instance.length, -1, -1):
        count_visit(instance, dual, node)
        best, following = IMPOSSIBLE, node
        for arc in range(out.first[node], out.first[node + (steps > 0)]):
            head = out.head[arc]
            value = out.gain[arc] + score_of(walks, steps - 1, head)
            value += onward(instance.fold, walks, steps - 1, head, node)
            if value > best and head != previous and head != instance.start:
                best, following = value, head
        node, previous = following, node


@inner
def _step(dual: Multipliers, gap: float) -> bool:
    """A projected subgradient step. False if the projected direction is zero."""
    norm = 0.0
    for row in range(len(dual.multiplier)):
        excess = dual.usage[row] - dual.capacity[row]
        direction = MOMENTUM * dual.direction[row] + (1 - MOMENTUM) * excess
        dual.direction[row] = direction
        if dual.multiplier[row] > 0 or direction > 0:
            norm += direction * direction
    if norm < 1e-9:
        return False
    for row in range(len(dual.multiplier)):
        change = (1 - MOMENTUM) * gap / norm * dual.direction[row]
        dual.multiplier[row] = max(0.0, dual.multiplier[row] + change)
    return True
