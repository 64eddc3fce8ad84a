import numpy as np

from recommender.paths.auto.model.pool import Pool, merge


def test_keeps_the_best_distinct_paths_through_many_evictions():
    rng, pool = np.random.default_rng(0), Pool.empty(20, 1)
    values = rng.permutation(500).astype(float)
    arrivals = rng.integers(0, 500, 3_000)
    for label in arrivals:
        one = Pool.empty(1, 1)
        one.path[0], one.value[0] = (label, label + 1), values[label]
        merge(pool, one)
    best = sorted(set(arrivals.tolist()), key=lambda label: -values[label])[:20]
    assert pool.path[pool.best_first(), 0].tolist() == best
    assert values[best[-1]] < pool.cutoff[0] < values[best[-1]] + 1e-9
