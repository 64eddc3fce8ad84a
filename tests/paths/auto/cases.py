"""Random problems with rules, small enough for brute force."""

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
from hypothesis import strategies as st

from recommender.paths.auto.answers import result_of
from recommender.paths.auto.bounds.branch_and_bound import branch_and_bound
from recommender.paths.auto.bounds.completion import build_walks
from recommender.paths.auto.bounds.walk_relaxation import WalkTable
from recommender.paths.auto.model.objective import Scale
from recommender.paths.auto.model.pool import Pool
from recommender.paths.auto.model.restrict import instances_of
from recommender.paths.auto.model.state import SearchState
from recommender.paths.auto.ranking import rank
from recommender.paths.auto.runtime.work_units import new_counter
from recommender.paths.rules import Arc, Budget, Caps, Rules
from tests.paths.brute_force import make_graph
from tests.paths.strategies import instances

PLENTY = 10**9
BUDGETS = ("budgets", "least", "edge_costs")
SCORES = ("scores", "discount", "arc")
RULES = (
    *("allowed", "caps", "max_shared", "spacing", "required", "classes", "lengths"),
    *BUDGETS,
    *SCORES,
)


def random_rules(rng, graph, problem, names):
    count, size = graph.node_count, problem.length + 1

    def caps():
        entries = rng.integers(2, count + 3)
        limits = rng.choice([0, 1, 2, 3], 3, p=[0.05, 0.3, 0.45, 0.2])
        return Caps(rng.integers(0, count, entries), rng.integers(0, 3, entries), limits)

    def budget():
        costs, counts_edges = rng.choice([0, 0.1, 0.2, 0.3, 1], count), bool(rng.integers(2))
        travel = np.median(graph.weights) if counts_edges and graph.edge_count else 0
        column = "walk" if "edge_costs" in names and rng.random() < 0.8 else None
        usual = size * (0.3 + travel + 0.3 * bool(column))
        if "least" in names and rng.random() < 0.8:
            least, limit = np.sort(usual * rng.uniform(0.5, 1.6, 2)).round(1)
            return Budget(costs, limit, counts_edges, column, least)
        return Budget(costs, round(usual * rng.uniform(0.6, 1.3), 1), counts_edges, column)

    rules = {
        "allowed": rng.random(count) < 0.85,
        "scores": rng.choice([-1, 0, 0, 0.25, 0.7, 3], count),
        "caps": tuple(caps() for _ in range(rng.integers(1, 3))),
        "budgets": tuple(budget() for _ in range(rng.integers(1, 3))),
        "max_shared": int(rng.integers(0, size + 1)),
    }
    spaced = replace(caps(), limits=np.full(3, size), gaps=rng.integers(0, 4, 3))
    rules["required"] = tuple(rng.integers(0, count, rng.choice([1, 1, 2, 3])).tolist())
    rules["classes"] = (rng.random(count) < 0.2).astype(int)
    rules["discount"] = rng.choice([0.5, 0.9])
    through = tuple(rng.choice([0, 0.5, 1], rng.integers(1, 4)))
    rules["arc"] = Arc(rng.choice([0, 0.25, 0.5, 1, np.nan], count), through, rng.choice([1, 4]), 1)
    if {"lengths", "max_shared"} <= {*names} and rng.random() < 0.5:
        rules["max_shared"] = {each: each // 2 for each in range(size + 1)}
    implied = {"budgets": {*names} & {*BUDGETS}, "scores": "discount" in names}
    chosen = {name: rule for name, rule in rules.items() if name in names or implied.get(name)}
    if "spacing" in names:
        chosen["caps"] = (*chosen.get("caps", ()), spaced)
    return Rules(**chosen)


@st.composite
def ruled(draw, names=None, aggregates=None, among=RULES, **graph_options):
    """A (graph, problem) pair with the rules in `names`, or with any mix of those `among`."""
    graph, problem = draw(instances(**graph_options))
    if names is None:
        names = draw(st.sets(st.sampled_from(among), max_size=6))
    aggregate = draw(st.sampled_from(aggregates)) if aggregates else problem.aggregate
    aggregate = "sum" if {*names} & {*SCORES} else aggregate
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    rules = random_rules(rng, graph, problem, names)
    walk = rng.choice([0, 0.1, 0.3, 1, np.nan], graph.edge_count, p=[0.2, 0.3, 0.25, 0.2, 0.05])
    min_length = int(rng.integers(1, problem.length + 1)) if "lengths" in names else None
    problem = replace(problem, aggregate=aggregate, rules=rules, min_length=min_length)
    return replace(graph, columns={"walk": walk}), problem


def solved_by(solve, graph, problem):
    """The result of a search whose only stage is `solve(state)`."""

    def solver(state, _turn):
        return solve(state) or state

    scale = Scale.of(problem, graph.weights)
    return result_of(rank(instances_of(graph, problem, scale), problem, solver), problem, scale)


def walks_of(instance, depth, pool=None, completion_work=0):
    blank = WalkTable.blank(instance, min(depth, instance.length))
    pool = pool or Pool.empty(1, instance.length)
    return build_walks(instance, blank, pool, new_counter(), completion_work)


def prove(state, walks):
    state.limit(branch_and_bound(state.core, walks, state.pool, new_counter(), PLENTY))


def tighten_cutoff(state):
    """Leave the pool of one empty, with a cutoff that only a best path beats."""
    prove(optimum := state.copy(), walks_of(state.core, 1))
    if optimum.has_path:
        state.pool.cutoff[0] = optimum.pool.value[0] - 1e-11 * (1 + abs(optimum.pool.value[0]))


def initial(graph, problem):
    (instance,) = instances_of(graph, problem, Scale.of(problem, graph.weights))
    return SearchState.initial(instance, problem.top_k)


def clustered_graph(seed, *, clusters=8, size=6, directed=False):
    """Cliques of tied edges joined by lighter ones, as in co-listening: hard on walk bounds."""
    rng, count = np.random.default_rng(seed), clusters * size
    triples = [
        (a, b, rng.choice([0.8, 0.9, 1.0] if a // size == b // size else [0.2, 0.3, 0.4]))
        for a, b in (permutations if directed else combinations)(range(count), 2)
        if a // size == b // size or rng.random() < 2 / count
    ]
    return make_graph(triples, directed=directed, node_count=count)


@st.composite
def with_clones(draw, aggregates=("sum", "product", "min"), rules=()):
    """A problem for one path, on a graph in which some nodes have become cliques of near twins.

    Further `rules` are drawn afresh, and so tell twins apart.
    """
    graph, problem = draw(
        ruled(among=["scores"], aggregates=aggregates, max_nodes=4, directed=False)
    )
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    original = np.append(np.arange(graph.node_count), rng.integers(graph.node_count, size=3))
    weights = dict(zip(zip(graph.sources, graph.targets, strict=True), graph.weights, strict=True))
    best = (max if problem.objective == "heaviest" else min)(weights.values(), default=1.0)
    triples = []
    for a, b in combinations(range(len(original)), 2):
        pair = tuple(sorted(original[[a, b]]))
        weight = best if pair[0] == pair[1] else weights.get(pair)
        if weight is not None:
            triples.append((a, b, weight / 2 if rng.random() < 0.04 else weight))
    graph, scores = make_graph(triples, node_count=len(original)), problem.rules.scores
    problem = replace(problem, length=draw(st.integers(2, len(original) - 1)), top_k=1)
    if scores is not None:
        scores = scores[original] + (rng.random(len(original)) < 0.1)
    own = replace(random_rules(rng, graph, problem, rules), scores=scores)
    return graph, replace(problem, rules=own, aggregate="sum" if own.arc else problem.aggregate)
