"""Budgets as columns of costs, none negative, each with a most.

A least is a column of its own. A path has a known number of nodes and edges, so with t the
dearest of n costs, none counted above the least,

    sum(cost) >= least   exactly if   sum(t - cost) <= n t - least.

Like any other budget, that can be checked on a prefix, a suffix or a reverse, and be penalised.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from recommender.jit.kernels import FloatGrid, Floats, Longs
from recommender.paths.graph import Graph
from recommender.paths.rules import BUDGET_TOLERANCE, Budget, Rules

NO_EDGE_COSTS = -1
_LENIENT = 1 + BUDGET_TOLERANCE


@dataclass(frozen=True, eq=False)
class BudgetColumns:
    """Node `v` costs `cost[v, column]`, and edge `e` costs `edge_cost[edge_row[column], e]`.

    A column's most is `limit`, plus `per_node` for each node and `per_edge` for each edge.
    """

    cost: FloatGrid
    edge_row: Longs
    edge_cost: FloatGrid
    limit: Floats
    per_node: Floats
    per_edge: Floats

    @classmethod
    def of(cls, rules: Rules, graph: Graph) -> Self:
        costs, edge_costs, terms = [], [], []
        for budget in rules.budgets:
            edges = _edge_costs(budget, graph)
            costs.append(budget.costs)
            edge_costs.append(edges)
            terms.append((budget.limit * _LENIENT, 0.0, 0.0))
            if budget.least > 0:
                usable = budget.costs if rules.allowed is None else budget.costs[rules.allowed]
                top, edge_top = (_dearest(each, budget) for each in (usable, edges))
                costs.append(np.maximum(top - budget.costs, 0))
                edge_costs.append(None if edges is None else np.maximum(edge_top - edges, 0))
                terms.append((-budget.least, top * _LENIENT, edge_top * _LENIENT))
        paid = [edges for edges in edge_costs if edges is not None]
        is_paid = np.array([edges is not None for edges in edge_costs], np.bool_)
        return cls(
            np.array(costs, np.float64).reshape(len(costs), graph.node_count).T.copy(),
            np.where(is_paid, np.cumsum(is_paid) - 1, NO_EDGE_COSTS),
            np.array(paid, np.float64).reshape(len(paid), graph.edge_count),
            *np.array(terms, np.float64).reshape(-1, 3).T,
        )

    def allowance(self, length: int, has_lead_in: bool) -> FloatGrid:
        """By position and column, the most that leaves enough for the cheapest way on."""
        limit = self.limit + (length + 1 - has_lead_in) * self.per_node + length * self.per_edge
        lightest = [edges.min() if len(edges) else 0.0 for edges in self.edge_cost]
        cheapest_step = self.cost.min(axis=0) + np.array([*lightest, 0.0])[self.edge_row]
        return np.asarray(limit - np.outer(np.arange(length, -1, -1), cheapest_step))


def _edge_costs(budget: Budget, graph: Graph) -> Floats | None:
    paid = [graph.weights] * budget.counts_edges
    paid += [graph.columns[budget.edge_column]] if budget.edge_column is not None else []
    return sum(paid[1:], paid[0]) if paid else None


def _dearest(costs: Floats | None, budget: Budget) -> float:
    """Of those that a path can afford. One above the least meets it, and so can count as equal."""
    most = budget.limit * _LENIENT
    dearest = 0.0 if costs is None else float(costs.max(initial=0, where=costs <= most))
    return min(dearest, budget.least)
