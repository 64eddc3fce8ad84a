import numpy as np
import pytest

from recommender.lists.similarity import Similarity
from recommender.paths.graph import Graph


def similarity(directed):
    sources, targets = np.array([[1, 0, 1, 2], [3, 1, 2, 3]], np.int32)
    return Similarity(Graph(5, sources, targets, np.array([4.0, 1.0, 0.0, 2.0]), directed))


def pairs(nodes, weights):
    return list(zip(nodes.tolist(), weights.tolist(), strict=True))


@pytest.mark.parametrize(
    ("directed", "expected"), [(False, [(0, 1), (2, 0), (3, 4)]), (True, [(2, 0), (3, 4)])]
)
def test_neighbours_ascend_and_include_a_weight_of_zero(directed, expected):
    assert pairs(*similarity(directed).neighbours(1)) == expected
