import pytest

from recommender.cli.playlists import certificate
from recommender.paths.found import FoundPath


@pytest.mark.parametrize(
    ("score", "bound", "ratio", "text"),
    [
        (1, 1.0000001, 0.9999999, "at least 99.9% of optimal, bound 1.00001"),
        (4, 1.9999999, 0.4999999, "at least 49.9% of optimal, bound 1.99999"),
    ],
)
def test_rounding_claims_no_more_than_is_proven(score, bound, ratio, text):
    path = FoundPath(1, ("a", "b"), 1, score, score, bound, ratio, False, "auto", (score,))
    assert certificate(path) == text
