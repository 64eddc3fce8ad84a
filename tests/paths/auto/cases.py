"""Random problems with rules, small enough for brute force."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from recommender.paths.rules import Budget, Caps, Rules
from tests.paths.strategies import instances

RULES = ("allowed", "scores", "caps", "budgets", "max_shared")


def random_rules(dice, graph, problem, names):
    count, size = graph.node_count, problem.length + 1

    def caps():
        entries = dice.integers(2, count + 3)
        limits = dice.choice([0, 1, 2, 3], 3, p=[0.05, 0.3, 0.45, 0.2])
        return Caps(dice.integers(0, count, entries), dice.integers(0, 3, entries), limits)

    def budget():
        costs, counts_edges = dice.choice([0, 0.1, 0.2, 0.3, 1], count), bool(dice.integers(2))
        travel = np.median(graph.weights) if counts_edges and graph.edge_count else 0
        return Budget(costs, round(size * (0.3 + travel) * dice.uniform(0.6, 1.3), 1), counts_edges)

    rules = {
        "allowed": dice.random(count) < 0.85,
        "scores": dice.choice([-1, 0, 0, 0.25, 0.7, 3], count),
        "caps": tuple(caps() for _ in range(dice.integers(1, 3))),
        "budgets": tuple(budget() for _ in range(dice.integers(1, 3))),
        "max_shared": int(dice.integers(0, size + 1)),
    }
    return Rules(**{name: rules[name] for name in names})


@st.composite
def ruled(draw, names=None, aggregate=None):
    """A (graph, problem) pair with the rules in `names`, or with any mix of rules."""
    graph, problem = draw(instances())
    if names is None:
        names = draw(st.sets(st.sampled_from(RULES)))
    aggregate = "sum" if "scores" in names else aggregate or problem.aggregate
    dice = np.random.default_rng(draw(st.integers(0, 2**32)))
    rules = random_rules(dice, graph, problem, names)
    return graph, replace(problem, aggregate=aggregate, rules=rules)
