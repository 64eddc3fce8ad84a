"""The survey of a large graph for the regions that are worth a search of their own."""

import numpy as np
import pytest

from recommender.paths.auto.heuristics.large_neighbourhood import promising_regions
from recommender.paths.auto.runtime.work_units import new_counter
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from tests.paths.auto.cases import initial

COUNT, LENGTH = 3_000, 10


def ring_road(numbers):
    """Its cheapest edges come in threes, and its cheapest long stretch begins at 1,000."""
    weights = np.where(np.arange(COUNT) % 50 < 3, 1.0, 9.0)
    weights[1_000 : 1_000 + LENGTH] = 2
    return Graph(COUNT, numbers, np.roll(numbers, -1), weights)


@pytest.mark.parametrize("seed", range(3))
def test_the_first_region_holds_the_best_stretch_however_nodes_are_numbered(seed):
    numbers = np.random.default_rng(seed).permutation(COUNT).astype(np.int32)
    state = initial(ring_road(numbers), Problem(LENGTH, objective="lightest"))
    first = next(promising_regions(state, new_counter()))
    assert set(numbers[1_000 : 1_001 + LENGTH]) <= set(first.label)


def test_a_search_with_a_fixed_start_needs_no_survey():
    graph = ring_road(np.arange(COUNT, dtype=np.int32))
    state = initial(graph, Problem(LENGTH, objective="lightest", start=0))
    assert not list(promising_regions(state, new_counter()))
