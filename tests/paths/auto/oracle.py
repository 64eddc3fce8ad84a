"""Brute force with rules, in exact arithmetic, and a check of every promise against it."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from recommender.paths.rules import BUDGET_TOLERANCE, Rules
from tests.paths.brute_force import all_paths, arc_weights, identity

RELATIVE_ERROR = Fraction(1, 10**10)


def obeys(nodes, graph, rules):
    if rules.allowed is not None and not all(rules.allowed[node] for node in nodes):
        return False
    if not set(rules.required) <= set(nodes):
        return False
    if rules.classes is not None and len(set(rules.classes[list(nodes)])) > 1:
        return False
    for caps in rules.caps:
        members = set(zip(caps.nodes.tolist(), caps.groups.tolist(), strict=True))
        used = Counter(group for node, group in members if node in nodes)
        if any(count > caps.limits[group] for group, count in used.items()):
            return False
        for group, gap in enumerate([] if caps.gaps is None else caps.gaps):
            places = [place for place, node in enumerate(nodes) if (node, group) in members]
            if any(later - earlier <= gap for earlier, later in pairwise(places)):
                return False
    return all(
        budget.least * (1 - BUDGET_TOLERANCE)
        <= spent(nodes, graph, budget)
        <= budget.limit * (1 + BUDGET_TOLERANCE)
        for budget in rules.budgets
    )


def spent(nodes, graph, budget):
    """NaN if the cost of an edge is unknown."""
    steps = (costs[step] for costs in edge_costs(graph, budget) for step in pairwise(nodes))
    return math.fsum([*budget.costs[list(nodes)], *steps])


@lru_cache(maxsize=8)
def edge_costs(graph, budget):
    columns = [graph.weights] * budget.counts_edges
    columns += [graph.columns[budget.edge_column]] if budget.edge_column else []
    return [arc_weights(replace(graph, weights=column)) for column in columns]


def node_scores(nodes, rules):
    """Their sum, for the nodes in this order."""
    total, arc = Fraction(0), rules.arc
    for place, node in enumerate(nodes):
        if rules.scores is not None:
            total += Fraction(rules.discount**place * rules.scores[node])
        if arc and math.isnan(arc.values[node]):
            total -= Fraction(float(arc.weight * arc.unknown_distance))
        elif arc:
            point, part = divmod(place * (len(arc.through) - 1) / (len(nodes) - 1), 1)
            below, above = [*arc.through, 0][int(point) : int(point) + 2]
            total -= Fraction(arc.weight * abs(arc.values[node] - below - part * (above - below)))
    return total


def score_of(nodes, weight, problem):
    sign, steps = 1 if problem.objective == "heaviest" else -1, len(nodes) - 1
    score = weight + sign * node_scores(nodes, problem.rules or Rules())
    if problem.min_length is None or problem.aggregate == "min":
        return score
    return score / steps if problem.aggregate == "sum" else Fraction(float(score) ** (1 / steps))


def answers(graph, problem):
    """{identity: (weight, score)} of every path that obeys the rules, overlap apart."""
    rules, best = problem.rules or Rules(), max if problem.objective == "heaviest" else min
    may_turn = not graph.directed and problem.start is None and problem.end is None
    ways = (1, -1) if may_turn and (rules.arc or rules.discount < 1) else (1,)
    return {
        identity(graph, nodes): (weight, best(score_of(nodes[::w], weight, problem) for w in ways))
        for length in range(problem.min_length or problem.length, problem.length + 1)
        for weight, nodes in all_paths(graph, replace(problem, length=length))
        if obeys(nodes, graph, rules)
    }


def check(graph, problem, result, *, complete):
    """Assert all that `result` promises; if `complete`, that it is the whole, proven answer."""
    sign, arcs = 1 if problem.objective == "heaviest" else -1, arc_weights(graph)
    rules, sizes = problem.rules or Rules(), range(2, problem.length + 2)
    shared = rules.max_shared
    shared = shared if isinstance(shared, dict) else dict.fromkeys(sizes, shared)
    apart = rules.max_shared is not None and shared[sizes[-1]] < sizes[-1]
    most = {size: min(shared[size], size - 1) for size in sizes} if apart else {}
    left = answers(graph, problem)
    ranked = sorted((score for _, score in left.values()), key=lambda score: -sign * score)

    def no_worse(first, second):
        error = RELATIVE_ERROR * (abs(Fraction(second)) + has_scores)
        return first == sign * math.inf or sign * (Fraction(first) - Fraction(second)) >= -error

    has_scores = rules.scores is not None or rules.arc is not None
    assert len(result.paths) <= problem.top_k
    assert all(no_worse(one.score, two.score) for one, two in pairwise(result.paths))
    for path, optimum in zip(result.paths, ranked, strict=False):
        if apart:
            optimum = max((score for _, score in left.values()), key=lambda score: sign * score)
        weight, score = left.pop(identity(graph, path.nodes))  # Fails on a repeat, or a rule.
        assert problem.start in (None, path.nodes[0])
        assert problem.end in (None, path.nodes[-1])
        assert path.step_weights == tuple(arcs[step] for step in pairwise(path.nodes))
        assert path.weight == float(weight)
        assert no_worse(path.score, score)
        assert no_worse(score, path.score)
        assert no_worse(score_of(path.nodes, weight, problem), score), "its reverse is better"
        assert no_worse(path.bound, optimum), "the bound is beaten"
        assert sign * path.bound >= sign * path.score
        assert path.is_exact == (path.bound == path.score)
        assert 0 <= path.ratio <= 1
        if score * optimum > 0:
            assert path.ratio <= min(score / optimum, optimum / score) + 1e-9
        if apart:
            left = {
                p: v
                for p, v in left.items()
                if len({*p} & {*path.nodes}) <= most[min(len(p), len(path.nodes))]
            }
    assert len(result.paths) <= len(ranked)
    assert not (result.exhausted and left), "called exhausted, but more paths exist"
    if complete:
        assert all(path.is_exact for path in result.paths)
        assert result.exhausted or len(result.paths) == problem.top_k
