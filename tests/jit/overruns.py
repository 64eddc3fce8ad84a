"""`make test-bounds` names this file, to show that its checks reach the searches' own kernels.

Each test shortens one buffer to a view of its start, so that even unchecked code stays in memory
of ours, and the test fails cleanly.
"""

import pytest

from recommender.paths.auto.batch.regions import Region
from recommender.paths.auto.batch.search import BatchSearch
from recommender.paths.auto.heuristics.beam_search import Beam
from recommender.paths.auto.search import search
from recommender.paths.problem import Limits, Problem
from tests.paths.auto.batch.test_search import random_queries
from tests.paths.auto.cases import clustered_graph

GRAPH, PROBLEM = clustered_graph(1, clusters=5), Problem(12)


def shorten(monkeypatch, buffers, name):
    blank = buffers.blank

    def too_short(*arguments, **options):
        whole = blank(*arguments, **options)
        return whole._replace(**{name: getattr(whole, name)[:1]})

    monkeypatch.setattr(buffers, "blank", too_short)


def test_an_overrun_in_the_large_search_raises(monkeypatch):
    shorten(monkeypatch, Beam, "step")
    with pytest.raises(IndexError, match=r"^index is out of bounds$"):
        search(GRAPH, PROBLEM, Limits())


@pytest.mark.parametrize(("buffers", "name"), [(Region, "marks"), (Beam, "step")])
def test_an_overrun_in_the_batch_search_raises(monkeypatch, buffers, name):
    shorten(monkeypatch, buffers, name)
    with pytest.raises(IndexError, match=r"^index is out of bounds$"):
        BatchSearch(GRAPH, PROBLEM).search(random_queries(0, GRAPH, PROBLEM))
