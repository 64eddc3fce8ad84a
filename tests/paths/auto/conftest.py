import pytest

import recommender.paths.auto.batch.search
import recommender.paths.auto.search  # noqa: F401
from recommender.jit.kernels import load_kernels


@pytest.fixture(autouse=True)
def _compiled():
    load_kernels()
