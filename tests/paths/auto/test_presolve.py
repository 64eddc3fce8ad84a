from dataclasses import replace

import numpy as np
import pytest

from recommender.paths.auto import presolve
from recommender.paths.auto.model.objective import Scale
from recommender.paths.auto.search import search
from recommender.paths.problem import Limits, Problem
from recommender.paths.rules import Rules
from tests.paths.auto.cases import clustered_graph


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "problem",
    [
        Problem(4, top_k=5),
        Problem(4, top_k=5, objective="lightest"),
        Problem(3, top_k=2, aggregate="product"),
        Problem(6, top_k=5, aggregate="min"),
        Problem(2, top_k=3, rules=Rules(scores=np.linspace(0, 0.2, 40))),
    ],
)
def test_skimming_drops_most_edges_and_no_answer(monkeypatch, seed, problem):
    graph = clustered_graph(seed, clusters=1, size=40, directed=seed % 2 == 1)
    graph = replace(graph, weights=np.random.default_rng(seed).random(graph.edge_count))
    expected = search(graph, problem, Limits()).paths

    monkeypatch.setattr(presolve, "PRESOLVE_EDGES", (60,))
    relevant, _ = presolve.presolve(graph, problem, Scale.of(problem, graph.weights))
    assert relevant.edge_count < graph.edge_count / 2
    paths = search(graph, problem, Limits()).paths
    assert [(p.score, p.is_exact) for p in paths] == [(p.score, True) for p in expected]
