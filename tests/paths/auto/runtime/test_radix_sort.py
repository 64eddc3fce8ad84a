import numpy as np

from recommender.paths.auto.runtime.radix_sort import FEW, ascending, descending


def test_descending_is_a_stable_sort_of_any_floats():
    rng = np.random.default_rng(0)
    awkward = [0.0, -0.0, np.inf, -np.inf, 5e-324, -5e-324, 1.0, 1 + 2**-52, -1e308]
    values = rng.choice([*awkward, *rng.normal(size=500)], 2 * FEW)
    assert np.array_equal(descending(values), np.argsort(-values, kind="stable"))


def test_ascending_is_a_stable_sort_of_wide_keys():
    keys = np.random.default_rng(0).integers(0, 50, 1_000) * (2**40 + 1)
    assert np.array_equal(ascending(keys.copy()), np.argsort(keys, kind="stable"))
