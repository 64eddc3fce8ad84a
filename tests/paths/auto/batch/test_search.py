"""Small searches, against brute force on the problem that each one poses."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.auto.batch import search as batch
from recommender.paths.auto.batch.queries import Queries
from recommender.paths.auto.batch.search import BatchSearch
from recommender.paths.auto.search import search
from recommender.paths.node_lists import NodeLists
from recommender.paths.problem import Limits, Problem
from recommender.paths.rules import Caps, Rules
from tests.paths.auto.cases import clustered_graph, ruled
from tests.paths.auto.oracle import answers, check
from tests.paths.brute_force import all_paths, arc_weights, make_graph

ANYWHERE = -1
seeds = st.integers(0, 2**32)


def random_queries(seed, graph, problem, count=3, candidate_share=0.6):
    rng, nodes = np.random.default_rng(seed), graph.node_count

    def some(share):
        lists = [rng.permutation(np.flatnonzero(rng.random(nodes) < share)) for _ in range(count)]
        return NodeLists.of(lists)

    starts = np.where(rng.random(count) < 0.6, rng.integers(nodes, size=count), ANYWHERE)
    candidates = some(candidate_share)
    scores = [-np.sort(-rng.choice([-0.5, 0.25, 2.0], size)) for size in np.diff(candidates.first)]
    return Queries(
        starts.astype(np.int32),
        candidates,
        np.concatenate(scores),
        some(0.1),
        some(0.3),
        float(rng.choice([0, 1] if problem.min_length else [0, 0.3, 0.5])),
        NodeLists.empty(count),
    )


def as_problem(graph, problem, queries, query, *, among_candidates):
    """The same search as one ordinary problem."""
    rules, nodes = problem.rules or Rules(), np.arange(graph.node_count)
    start = problem.start if queries.start[query] == ANYWHERE else int(queries.start[query])
    candidates, capped = queries.candidates.at(query), queries.capped.at(query)
    allowed = np.isin(nodes, [*candidates, *rules.required] if among_candidates else nodes)
    allowed[[] if problem.end is None else problem.end] = True
    allowed[queries.excluded.at(query)] = False
    allowed[[] if start is None else start] = True
    scores = np.zeros(len(nodes)) if rules.scores is None else rules.scores.copy()
    scores[candidates] += queries.scores[slice(*queries.candidates.first[query : query + 2])]
    barred = np.zeros(len(nodes), bool) if rules.allowed is None else ~rules.allowed
    most_capped = int(queries.cap_share * (problem.length + 1))
    rules = replace(
        rules,
        allowed=allowed & ~barred,
        scores=scores,
        caps=(*rules.caps, Caps(capped, np.zeros_like(capped), np.array([most_capped]))),
        required=tuple(n for n in rules.required if allowed[n]),
    )
    return replace(problem, start=start, rules=rules)


def check_all(graph, problem, queries, effort, *, complete):
    """Lists are the best among the candidates where they say so, and else the best of all."""
    found = BatchSearch(graph, problem, effort).search(queries)
    for query in range(len(queries.start)):
        result = found.of(query)
        near, whole = (
            as_problem(graph, problem, queries, query, among_candidates=each)
            for each in (True, False)
        )
        if ANYWHERE < queries.start[query] == problem.end:
            assert not result.paths
            continue
        is_near = found.is_among_candidates[found.query == query].any()
        check(graph, near if is_near else whole, result, complete=complete)


@pytest.mark.slow
@settings(max_examples=300)
@given(ruled(aggregates=["sum"]), seeds, st.sampled_from([4, 1_000]))
def test_proves_the_top_k_of_a_small_graph(case, seed, effort):
    check_all(*case, random_queries(seed, *case), effort, complete=True)


@pytest.mark.slow
@settings(max_examples=300)
@given(ruled(aggregates=["sum"], max_nodes=9), seeds, st.sampled_from([0.001, 0.02, 1]))
def test_bounds_hold_when_stopped_early_and_cover_the_paths_outside_the_region(case, seed, effort):
    graph, shortest = case[0], case[1].min_length and min(case[1].min_length, 4)
    problem = replace(case[1], length=min(case[1].length, 4), min_length=shortest)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "NODES_PER_STEP", 1)
        patch.setattr(batch, "REGION_GROWTH", (1,))
        check_all(graph, problem, random_queries(seed, graph, problem), effort, complete=False)


def completed(graph):
    """With an edge of weight 0 wherever it has none."""
    weights, pairs = arc_weights(graph), permutations if graph.directed else combinations
    edges = [(*pair, weights.get(pair, 0)) for pair in pairs(range(graph.node_count), 2)]
    return make_graph(edges, directed=graph.directed, node_count=graph.node_count)


@pytest.mark.slow
@settings(max_examples=200)
@given(ruled(aggregates=["sum"], max_nodes=6), seeds, st.sampled_from([0.02, 4, 1_000]))
def test_joined_candidates_are_searched_as_a_complete_graph(case, seed, effort):
    graph, problem = case[0], replace(case[1], objective="heaviest")
    queries = random_queries(seed, graph, problem, candidate_share=0.85)
    found = BatchSearch(graph, problem, effort, joins_candidates=True).search(queries)
    rules = problem.rules or Rules()
    pays_for_edges = any(each.counts_edges or each.edge_column for each in rules.budgets)
    joined = graph if pays_for_edges else completed(graph)
    for query in range(len(queries.start)):
        if ANYWHERE < queries.start[query] == problem.end:
            continue
        result = found.of(query)
        near, whole = (
            as_problem(graph, problem, queries, query, among_candidates=each)
            for each in (True, False)
        )
        if found.is_among_candidates[found.query == query].any():
            check(joined, near, result, complete=effort > 1)
        elif rules.max_shared is None:
            # The candidates gave too few, so the bounds must cover the whole graph.
            is_searched = effort > 1 and len(queries.candidates.at(query)) >= problem.lengths[0]
            assert not is_searched or len(answers(joined, near)) < problem.top_k
            best = sorted((score for _, score in answers(graph, whole).values()), reverse=True)
            for path, optimum in zip(result.paths, best, strict=False):
                assert path.bound >= optimum - 1e-9 * (1 + abs(optimum))


@settings(max_examples=200)
@given(ruled(aggregates=["sum"], among=["scores", "caps", "spacing", "classes", "required"]), seeds)
def test_a_lead_in_counts_for_its_step_and_what_was_played_before_for_spacing(case, seed):
    graph, problem = case[0], replace(case[1], top_k=1, start=None, end=None, objective="heaviest")
    rng, nothing = np.random.default_rng(seed), NodeLists.empty(1)
    start, *before = rng.integers(graph.node_count, size=rng.integers(1, 5)).tolist()
    played = NodeLists.of([np.array(before)])
    queries = Queries(np.int32([start]), nothing, np.zeros(0), nothing, nothing, 0.0, played)
    found = BatchSearch(graph, problem, 4, has_lead_in=True).search(queries)

    def is_spaced(listed):
        return not any(
            age + place < gap and {earlier, node} <= set(caps.nodes[caps.groups == group])
            for caps in rules.caps
            for group, gap in enumerate([] if caps.gaps is None else caps.gaps)
            for (age, earlier), (place, node) in product(enumerate(before), enumerate(listed))
        )

    rules, scores = problem.rules, {}
    alone = replace(rules, required=tuple(set(rules.required) - {start}))
    lists = answers(graph, replace(problem, rules=alone))
    for weight, nodes in all_paths(graph, Problem(problem.length + 1, start=start)):
        own = lists.get(nodes[1:]) or (None if graph.directed else lists.get(nodes[:0:-1]))
        is_of_a_class = rules.classes is None or rules.classes[start] == rules.classes[nodes[1]]
        if own and is_of_a_class and is_spaced(nodes[1:]):
            scores[nodes[1:]] = float(weight + own[1] - own[0])
    assert found.found[0] == bool(scores)
    for nodes, score in zip(found.nodes.tolist(), found.score, strict=True):
        assert score == pytest.approx(scores[tuple(nodes)]) == max(scores.values())


@pytest.mark.parametrize("directed", [False, True])
def test_the_degree_relaxation_tightens_the_bound_where_a_few_items_score_high(directed):
    graph = clustered_graph(1, clusters=1, size=40, directed=directed)
    graph = replace(graph, weights=np.random.default_rng(1).random(graph.edge_count))
    scores = 6 / np.arange(1, 41)
    problem = Problem(14, start=0, rules=Rules(scores=scores))
    nothing = NodeLists.empty(1)
    queries = Queries(
        np.full(1, ANYWHERE, np.int32), nothing, np.zeros(0), nothing, nothing, 0.0, nothing
    )
    found = BatchSearch(graph, problem).search(queries)
    optimum = search(graph, problem, Limits()).paths[0].score
    walks_alone = 5 * scores[1:4].sum()  # round and round the best triangle
    assert 0.95 * optimum < found.score[0] <= optimum + 1e-9
    assert optimum - 1e-9 <= found.bound[0] < min(1.05 * optimum, walks_alone + scores[0])


def test_the_region_grows_until_the_rules_can_be_met():
    graph = clustered_graph(0, clusters=4, size=40)
    nodes = np.arange(graph.node_count)
    one_per_cluster = Rules(caps=(Caps(nodes, nodes // 40, np.ones(4, int)),))
    starts = graph.sources[graph.sources // 40 != graph.targets // 40][:20]
    nothing = NodeLists.empty(len(starts))
    queries = Queries(starts, nothing, np.zeros(0), nothing, nothing, 0.0, nothing)
    found = BatchSearch(graph, Problem(2, rules=one_per_cluster)).search(queries)
    assert ((found.found > 0) | found.exhausted).all()
    assert found.found.any()


def test_the_region_reaches_a_required_node_that_is_far_from_the_start():
    graph = clustered_graph(0, clusters=200)
    nothing = NodeLists.empty(30)
    queries = Queries(
        np.arange(30, dtype=np.int32), nothing, np.zeros(0), nothing, nothing, 0.0, nothing
    )
    found = BatchSearch(graph, Problem(14, rules=Rules(required=(1_000,)))).search(queries)
    assert len(found.nodes) == 30
    assert (found.nodes == 1_000).any(axis=1).all()


def test_a_list_depends_on_neither_the_thread_nor_the_rest_of_its_batch():
    graph, problem = clustered_graph(0, clusters=40), Problem(9)
    searcher, queries = BatchSearch(graph, problem), random_queries(0, graph, problem, 60, 0.3)
    with ThreadPoolExecutor(4) as threads:
        alone = list(
            threads.map(lambda query: searcher.search(queries, np.array([query])), range(60))
        )
    together = searcher.search(queries)
    assert [each.of(query) for query, each in enumerate(alone)] == [
        together.of(query) for query in range(60)
    ]
    assert len(together.nodes) > 30


@pytest.mark.slow
def test_a_high_effort_goes_on_to_the_rounds_with_required_nodes():
    graph, nothing = clustered_graph(1, clusters=12), NodeLists.empty(1)
    queries = Queries(np.zeros(1, np.int32), nothing, np.zeros(0), nothing, nothing, 0.0, nothing)
    problem = Problem(25, rules=Rules(required=(40,)))
    quick, slow = (BatchSearch(graph, problem, effort).search(queries) for effort in (4, 20))
    assert quick.bound[0] > quick.score[0]
    assert slow.score[0] >= quick.score[0]
    assert 40 in slow.nodes[0]


@pytest.mark.parametrize("max_shared", [None, 2])
def test_too_few_lists_among_the_candidates_get_a_bound_for_the_whole_graph(
    monkeypatch, max_shared
):
    """The region runs off to heavy dead ends, and the best path lies beyond it."""
    dead_ends = [(0, leaf, 9.0) for leaf in range(3, 12)]
    graph = make_graph([(0, 1, 1.0), (1, 2, 1.0), *dead_ends, (0, 12, 0.5), (12, 13, 50.0)])
    monkeypatch.setattr(batch, "NODES_PER_STEP", 1)
    monkeypatch.setattr(batch, "REGION_GROWTH", (1,))
    near, nothing = NodeLists.of([np.array([1, 2])]), NodeLists.empty(1)
    queries = Queries(np.zeros(1, np.int32), near, np.zeros(2), nothing, nothing, 0.0, nothing)
    found = BatchSearch(graph, Problem(2, top_k=2, rules=Rules(max_shared=max_shared))).search(
        queries
    )
    assert (found.nodes.tolist(), found.score.tolist()) == ([[0, 1, 2]], [2])
    assert found.bound[0] >= 50.5
