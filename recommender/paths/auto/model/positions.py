"""Scores that depend on a node's position, and the scores without positions that bound them.

    gain(p, v) = factor[p] * base[v] - |level[v] - target[p]|

Most stages know one score for each node. They get a Lagrangian relaxation of "each position is
taken once": for any prices of the positions,

    score[v] = mean(price) + max over p of (gain(p, v) - price[p])

adds up, over the nodes of a path, to at least their gains, since the prices cancel.
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import FloatGrid, Floats, Ints, inlined, kernel
from recommender.jit.selection import select_heaviest, sort_heaviest_first
from recommender.paths.auto.model.objective import IMPOSSIBLE, ROUNDING
from recommender.paths.rules import Rules

BASE, LEVEL = range(2)
FACTOR, TARGET, MISS = range(3)  # MISS is the distance where a level or a target is NaN.


class Positions(NamedTuple):
    """The terms of the gains. Both tables are empty if no score depends on a position."""

    by_node: FloatGrid
    by_position: FloatGrid

    @classmethod
    def of(cls, rules: Rules, scores: Floats, length: int, has_lead_in: bool) -> "Positions":
        if not rules.scores_by_position:
            return cls(np.zeros((0, 2)), np.zeros((0, 3)))
        size, arc = length + 1 - has_lead_in, rules.arc
        by_node, by_position = np.zeros((len(scores), 2)), np.zeros((size, 3))
        by_node[:, BASE], by_position[:, FACTOR] = scores, rules.discount ** np.arange(size)
        if arc is not None:
            by_node[:, LEVEL] = arc.weight * arc.values
            by_position[:, TARGET] = arc.weight * arc.targets(size)
            by_position[:, MISS] = arc.weight * arc.unknown_distance
        lead_in = np.full((int(has_lead_in), 3), [0.0, math.nan, 0.0])  # It gains nothing.
        return cls(by_node, np.vstack([lead_in, by_position]))


@inlined
def gain_at(positions: Positions, position: int, node: int) -> float:
    by_node, by_position = positions
    distance = abs(by_node[node, LEVEL] - by_position[position, TARGET])
    distance = by_position[position, MISS] if math.isnan(distance) else distance
    gain: float = by_position[position, FACTOR] * by_node[node, BASE] - distance
    return gain


@kernel
def relax_positions(
    positions: Positions,
    label: Ints,
    start: int,
    end: int,
    score: Floats,
    best: Ints,
    price: Floats,
) -> None:
    """Write `score`. `best` and `price` are scratch space, for each position.

    The prices are those at which the i-th best base prefers the i-th free position. A fixed start
    or end has its own position's gain.
    """
    by_position, count = positions.by_position, len(score)
    first, stop = int(start >= 0), len(by_position) - (end >= 0)
    for node in range(count):
        score[node] = IMPOSSIBLE if node in (start, end) else positions.by_node[node, BASE]
    ranks = select_heaviest(score, label, count, stop - first, best)
    sort_heaviest_first(score, label, best, ranks)
    mean = magnitude = 0.0
    for position in range(stop - 1, first - 1, -1):
        rank = position - first
        price[position] = 0.0 if position == stop - 1 else price[position + 1]
        if rank + 1 < ranks and score[best[rank + 1]] > IMPOSSIBLE:
            drop = by_position[position, FACTOR] - by_position[position + 1, FACTOR]
            price[position] += drop * (score[best[rank]] + score[best[rank + 1]]) / 2
        mean += price[position] / (stop - first)
        magnitude += abs(price[position])
    for node in range(count):
        highest = IMPOSSIBLE if first < stop else 0.0
        for position in range(first, stop):
            highest = max(highest, gain_at(positions, position, node) - price[position])
        score[node] = mean + highest + 2 * ROUNDING * (abs(highest) + magnitude)
        if node in (start, end):
            score[node] = gain_at(positions, 0 if node == start else len(by_position) - 1, node)
