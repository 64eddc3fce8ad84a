import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from recommender.lists.ranker.products import Product, TransposedProduct, greatest, rows_of
from recommender.paths.node_lists import NodeLists

sizes = st.integers(1, 7)


def matrix(rng, *shape):
    return rng.integers(1, 4, shape) * (rng.random(shape) < 0.5)


def some_columns(rng, rows, width):
    return NodeLists.of([np.flatnonzero(rng.random(width) < 0.4) for _ in range(rows)])


@given(st.integers(0, 2**32), sizes, sizes, sizes, st.integers(0, 8), st.integers(1, 2))
def test_they_equal_dense_products(seed, rows, between, width, most, least_terms):
    rng = np.random.default_rng(seed)
    left, right = matrix(rng, rows, between), matrix(rng, between, width)
    sums = left @ right * (np.sign(left) @ np.sign(right) >= least_terms)
    wanted, allowed = some_columns(rng, rows, width), rng.random(width) < 0.8
    first, second, turned = (rows_of(sparse.csr_array(each)) for each in (left, right, right.T))
    product = Product(first, second, width, least_terms)

    entries = wanted.owners, wanted.node
    assert product.at(wanted).tolist() == sums[entries].tolist()
    dots = TransposedProduct(first, turned, between).at(wanted)
    assert dots.tolist() == (left @ right)[entries].tolist()
    tops = [max((left @ right)[row, wanted.at(row)], default=0) for row in range(rows)]
    assert greatest(wanted, dots).tolist() == tops

    found = product.best(most, allowed, skipped=wanted)
    for row in range(rows):
        columns = set(np.flatnonzero(allowed & (sums[row] > 0))) - set(wanted.at(row))
        best = sorted((-sums[row, column], column) for column in columns)[:most]
        own = slice(*found.first[row : row + 2])
        assert sorted(zip(-found.value[own], found.column[own], strict=True)) == best
