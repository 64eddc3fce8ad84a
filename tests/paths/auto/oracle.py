"""Brute force with rules, in exact arithmetic, and a check of every promise against it."""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise

from recommender.paths.rules import BUDGET_TOLERANCE, Rules
from tests.paths.brute_force import all_paths, arc_weights, identity

RELATIVE_ERROR = Fraction(1, 10**10)


def obeys(nodes, travelled, rules):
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
        math.fsum([*budget.costs[list(nodes)], travelled * budget.counts_edges])
        <= budget.limit * (1 + BUDGET_TOLERANCE)
        for budget in rules.budgets
    )


def answers(graph, problem):
    """{identity: (weight, score)} of every path that obeys the rules, overlap apart."""
    rules, arcs = problem.rules or Rules(), arc_weights(graph)
    sign = 1 if problem.objective == "heaviest" else -1
    scores = [0] * graph.node_count if rules.scores is None else rules.scores.tolist()
    return {
        identity(graph, nodes): (weight, weight + sign * sum(Fraction(scores[n]) for n in nodes))
        for weight, nodes in all_paths(graph, problem)
        if obeys(nodes, math.fsum(arcs[step] for step in pairwise(nodes)), rules)
    }


def check(graph, problem, result, *, complete):
    """Assert all that `result` promises; if `complete`, that it is the whole, proven answer."""
    sign, arcs = 1 if problem.objective == "heaviest" else -1, arc_weights(graph)
    max_shared = (problem.rules or Rules()).max_shared
    apart = max_shared is not None and max_shared <= problem.length
    left = answers(graph, problem)
    ranked = sorted((score for _, score in left.values()), key=lambda score: -sign * score)

    def no_worse(first, second):
        error = RELATIVE_ERROR * (abs(Fraction(second)) + has_scores)
        return first == sign * math.inf or sign * (Fraction(first) - Fraction(second)) >= -error

    has_scores = problem.rules is not None and problem.rules.scores is not None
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
        assert no_worse(path.bound, optimum), "the bound is beaten"
        assert sign * path.bound >= sign * path.score
        assert path.is_exact == (path.bound == path.score)
        assert 0 <= path.ratio <= 1
        if score * optimum > 0:
            assert path.ratio <= min(score / optimum, optimum / score) + 1e-9
        if apart:
            left = {p: v for p, v in left.items() if len({*p} & {*path.nodes}) <= max_shared}
    assert len(result.paths) <= len(ranked)
    assert not (result.exhausted and left), "called exhausted, but more paths exist"
    if complete:
        assert all(path.is_exact for path in result.paths)
        assert result.exhausted or len(result.paths) == problem.top_k
