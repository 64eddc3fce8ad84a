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

from recommender.jit.kernels import Floats, Longs, inner, kernel
from recommender.paths.auto.bounds.walk_relaxation import (
    NOWHERE,
    WalkTable,
    fill_layer,
    finish,
    onward,
)
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.pool import ROUNDING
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


def lagrangian_walks(instance: Instance, cutoff: float, counter: Longs, work: int) -> WalkTable:
    """A blank table whose scores carry the best multipliers found within `work`."""
    constraints, walks = instance.constraints, WalkTable.blank(instance, instance.length)
    limit = constraints.allowance[-1]
    unit = np.where(limit > 0, limit / (instance.length + 1), 1.0)
    capacity = np.concatenate([np.ones(instance.node_count), constraints.cap, limit / unit])
    usage, multiplier, best_multiplier, direction = np.zeros((4, len(capacity)))
    dual = Multipliers(
        capacity.astype(np.float64), usage, multiplier, best_multiplier, direction, unit
    )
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
        _penalise(instance, walks, dual, dual.multiplier)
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
    _penalise(instance, walks, dual, dual.best_multiplier)


@inner
def _penalise(instance: Instance, walks: WalkTable, dual: Multipliers, multiplier: Floats) -> None:
    """Take each node's column of m . A off its score, and round the constant m . b up."""
    constraints, count = instance.constraints, len(instance.label)
    offset = 0.0
    for row in range(len(multiplier)):
        offset += multiplier[row] * dual.capacity[row]
    walks.offset[0] = offset * (1 + (len(multiplier) + instance.length) * ROUNDING)
    for node in range(count):
        penalty = multiplier[node]
        for entry in range(constraints.first[node], constraints.first[node + 1]):
            penalty += multiplier[count + constraints.group[entry]]
        for budget in range(len(dual.unit)):
            amount = constraints.cost[node, budget] / dual.unit[budget]
            penalty += multiplier[count + len(constraints.cap) + budget] * amount
        walks.score[node] = instance.score[node] - penalty


@inner
def _measure_usage(instance: Instance, walks: WalkTable, dual: Multipliers, start: int) -> None:
    """Follow the best walk, and count A u."""
    out, constraints, count = instance.out, instance.constraints, len(instance.label)
    for row in range(len(dual.usage)):
        dual.usage[row] = 0.0
    node, previous = start, NOWHERE
    for steps in range(instance.length, -1, -1):
        dual.usage[node] += 1
        for entry in range(constraints.first[node], constraints.first[node + 1]):
            dual.usage[count + constraints.group[entry]] += 1
        for budget in range(len(dual.unit)):
            amount = constraints.cost[node, budget] / dual.unit[budget]
            dual.usage[count + len(constraints.cap) + budget] += amount
        best, following = IMPOSSIBLE, node
        for arc in range(out.first[node], out.first[node + (steps > 0)]):
            head = out.head[arc]
            value = out.gain[arc] + walks.score[head]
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
