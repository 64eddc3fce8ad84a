"""Tolls that talk the best walk out of repeating nodes and breaking quotas.

Each node, group and budget gets a price of zero or more. A walk pays for what it uses, and is
rebated the price of all that it is allowed. A true path uses no more than it is allowed, so its
value can only rise, and the best walk is still a bound, whatever the prices. Subgradient steps
look for the prices that make it lowest. (This is Lagrangian relaxation.)
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Floats, Longs, inner, kernel
from recommender.paths.auto.gains import IMPOSSIBLE
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.meter import CALL_TICKS, SPENT, charge, spend
from recommender.paths.auto.pool import ROUNDING
from recommender.paths.auto.walks import NOWHERE, Walks, fill_layer, finish, onward

MOMENTUM = 0.7
PATIENCE = 6


class Market(NamedTuple):
    """One entry for each node, then each group, then each budget, counted in `unit`s."""

    allowed: Floats
    used: Floats
    price: Floats
    best_price: Floats
    direction: Floats
    unit: Floats


def tolled_walks(instance: Instance, cutoff: float, meter: Longs, ticks: int) -> Walks:
    """A blank table whose scores carry the best tolls found within `ticks`."""
    quotas, walks = instance.quotas, Walks.blank(instance, instance.length)
    limit = quotas.allowance[-1]
    unit = np.where(limit > 0, limit / (instance.length + 1), 1.0)
    allowed = np.concatenate([np.ones(instance.node_count), quotas.cap, limit / unit])
    used, price, best_price, direction = np.zeros((4, len(allowed)))
    market = Market(allowed.astype(np.float64), used, price, best_price, direction, unit)
    _haggle(instance, walks, market, cutoff, meter, int(meter[SPENT]) + ticks)
    charge(meter, CALL_TICKS)
    return walks


@kernel
def _haggle(
    instance: Instance, walks: Walks, market: Market, cutoff: float, meter: Longs, until: int
) -> None:
    lowest, boldness, setbacks = math.inf, 1.0, 0
    while meter[SPENT] < until and boldness > 0.01:
        _levy(instance, walks, market, market.price)
        for steps in range(instance.length + 1):
            if spend(meter, fill_layer(instance, walks, steps)):
                return
        start = finish(instance, walks)
        bound = walks.opening[start]
        setbacks = 0 if bound < lowest else setbacks + 1
        if bound < lowest:
            lowest = bound
            for item in range(len(market.price)):
                market.best_price[item] = market.price[item]
        if setbacks % PATIENCE == PATIENCE - 1:
            boldness *= 0.6
        if bound <= cutoff:
            break
        _count_use(instance, walks, market, start)
        if not _adjust(market, boldness * (bound - cutoff)):
            break
    _levy(instance, walks, market, market.best_price)


@inner
def _levy(instance: Instance, walks: Walks, market: Market, price: Floats) -> None:
    quotas, count = instance.quotas, len(instance.label)
    rebate = 0.0
    for item in range(len(price)):
        rebate += price[item] * market.allowed[item]
    walks.rebate[0] = rebate * (1 + (len(price) + instance.length) * ROUNDING)
    for node in range(count):
        toll = price[node]
        for entry in range(quotas.first[node], quotas.first[node + 1]):
            toll += price[count + quotas.group[entry]]
        for budget in range(len(market.unit)):
            units = quotas.cost[node, budget] / market.unit[budget]
            toll += price[count + len(quotas.cap) + budget] * units
        walks.score[node] = instance.score[node] - toll


@inner
def _count_use(instance: Instance, walks: Walks, market: Market, start: int) -> None:
    """Follow the best walk, and note what it uses."""
    out, quotas, count = instance.out, instance.quotas, len(instance.label)
    for item in range(len(market.used)):
        market.used[item] = 0.0
    node, previous = start, NOWHERE
    for steps in range(instance.length, -1, -1):
        market.used[node] += 1
        for entry in range(quotas.first[node], quotas.first[node + 1]):
            market.used[count + quotas.group[entry]] += 1
        for budget in range(len(market.unit)):
            units = quotas.cost[node, budget] / market.unit[budget]
            market.used[count + len(quotas.cap) + budget] += units
        best, following = IMPOSSIBLE, node
        for arc in range(out.first[node], out.first[node + (steps > 0)]):
            head = out.head[arc]
            value = out.gain[arc] + walks.score[head]
            value += onward(instance.fold, walks, steps - 1, head, node)
            if value > best and head != previous and head != instance.start:
                best, following = value, head
        node, previous = following, node


@inner
def _adjust(market: Market, hoped_for: float) -> bool:
    """Raise the price of what is overused and lower the rest. False if there is no such move."""
    norm = 0.0
    for item in range(len(market.price)):
        excess = market.used[item] - market.allowed[item]
        direction = MOMENTUM * market.direction[item] + (1 - MOMENTUM) * excess
        market.direction[item] = direction
        if market.price[item] > 0 or direction > 0:
            norm += direction * direction
    if norm < 1e-9:
        return False
    for item in range(len(market.price)):
        change = (1 - MOMENTUM) * hoped_for / norm * market.direction[item]
        market.price[item] = max(0.0, market.price[item] + change)
    return True
