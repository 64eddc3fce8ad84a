"""Small searches, against brute force on the problem that each one poses."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.paths.auto import batch
from recommender.paths.auto.batch import BatchSearch, Query
from recommender.paths.problem import Problem
from recommender.paths.rules import Caps, Rules
from tests.paths.auto.cases import clustered_graph, ruled
from tests.paths.auto.oracle import check


def random_focus(seed, graph, problem):
    rng, count = np.random.default_rng(seed), graph.node_count

    def some(share):
        return rng.permutation(np.flatnonzero(rng.random(count) < share))

    scored = some(0.5 if problem.aggregate == "sum" else 0)
    start = int(rng.integers(count))
    return Query(
        start=start if rng.random() < 0.6 and start != problem.end else None,
        scored=scored,
        scores=rng.choice([-0.5, 0.25, 2.0], len(scored)),
        excluded=some(0.1),
        capped=some(0.3),
        cap=int(rng.integers(3)),
        candidates=some(0.9) if rng.random() < 0.3 else None,
    )


def posed(graph, problem, query):
    """The same search as one ordinary problem."""
    rules, nodes = problem.rules or Rules(), np.arange(graph.node_count)
    start = problem.start if query.start is None else query.start
    allowed = np.isin(nodes, nodes if query.candidates is None else query.candidates)
    allowed[query.excluded] = False
    allowed[[end for end in (start, problem.end) if end is not None]] = True
    scores = np.zeros(len(nodes)) if rules.scores is None else rules.scores.copy()
    scores[query.scored] += query.scores
    rules = replace(
        rules,
        allowed=allowed if rules.allowed is None else allowed & rules.allowed,
        scores=scores if problem.aggregate == "sum" else None,
        caps=(*rules.caps, Caps(query.capped, np.zeros_like(query.capped), np.array([query.cap]))),
    )
    return replace(problem, start=start, rules=rules)


@settings(max_examples=200)
@given(ruled(), st.integers(0, 2**32))
def test_proves_the_top_k_of_a_small_graph(case, seed):
    graph, problem = case
    searcher = BatchSearch(graph, problem)
    for query in (random_focus(seed + turn, graph, problem) for turn in range(2)):
        check(graph, posed(graph, problem, query), searcher.search(query, 10**9), complete=True)


@settings(max_examples=200)
@given(ruled(max_nodes=9), st.integers(0, 2**32), st.sampled_from([20_000, 10**9]))
def test_bounds_cover_the_paths_outside_the_region(case, seed, work):
    graph, problem = case[0], replace(case[1], length=min(case[1].length, 3))
    query = random_focus(seed, graph, problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "NODES_PER_STEP", 1)
        patch.setattr(batch, "REGION_GROWTH", (1,))
        result = BatchSearch(graph, problem).search(query, work)
    check(graph, posed(graph, problem, query), result, complete=False)


def test_the_region_grows_until_the_rules_can_be_met():
    graph = clustered_graph(0, clusters=4, size=40)
    nodes = np.arange(graph.node_count)
    one_per_cluster = Rules(caps=(Caps(nodes, nodes // 40, np.ones(4, int)),))
    searcher = BatchSearch(graph, Problem(2, rules=one_per_cluster))
    leaves_its_cluster = graph.sources // 40 != graph.targets // 40
    results = [searcher.search(Query(start=int(s))) for s in graph.sources[leaves_its_cluster][:20]]
    assert all(result.paths or result.exhausted for result in results)
    assert any(result.paths for result in results)


def test_threads_get_the_lists_that_one_thread_gets():
    graph, problem = clustered_graph(0, clusters=40), Problem(9)
    searcher = BatchSearch(graph, problem)
    focuses = [random_focus(seed, graph, problem) for seed in range(60)]
    with ThreadPoolExecutor(4) as threads:
        together = [result.paths for result in threads.map(searcher.search, focuses)]
    assert together == [searcher.search(query).paths for query in focuses]
    assert sum(map(len, together)) > 30
