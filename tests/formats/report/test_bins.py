from hypothesis import given
from hypothesis import strategies as st

from recommender.formats.report.bins import WeightRange, degree_histogram, median_degree


@given(st.dictionaries(st.integers(1, 10**6), st.integers(1, 50), min_size=1))
def test_every_item_is_in_one_of_a_few_bins(degree_counts):
    histogram = degree_histogram(degree_counts)
    assert sum(histogram.counts) == sum(degree_counts.values())
    assert len(histogram.counts) <= 36
    degrees = sorted(degree for degree, count in degree_counts.items() for _ in range(count))
    assert median_degree(degree_counts) == degrees[(len(degrees) - 1) // 2]


@given(st.lists(st.just(0.0) | st.floats(1e-100, 1e100), min_size=1).map(sorted))
def test_the_bins_cover_every_positive_weight(weights):
    positive = [weight for weight in weights if weight]
    median = weights[(len(weights) - 1) // 2]
    edges = WeightRange(weights[0], min(positive, default=None), median, weights[-1]).bin_edges
    assert edges == sorted(set(edges))
    assert all(edges[0] <= weight <= edges[-1] for weight in positive)
