"""A stable radix sort for millions of keys, several times faster than NumPy's stable sort."""

import numpy as np

from recommender.jit.kernels import Floats, Longs, kernel

DIGIT_BITS = 11
FEW = 4_000


def descending(values: Floats) -> Longs:
    """The indices of `values` from the largest to the smallest. Ties keep their order."""
    if len(values) < FEW:
        return np.argsort(-values, kind="stable")
    bits = (values + 0.0).view(np.int64)  # Adding zero turns -0.0 into 0.0.
    # Read without a sign, the bits of a negative float grow as it falls. The rest are flipped.
    return ascending(np.bitwise_xor(bits, np.iinfo(np.int64).max, out=bits, where=bits >= 0))


def ascending(keys: Longs) -> Longs:
    """The indices that sort `keys`, read as unsigned. Ties keep their order. Spoils `keys`."""
    order, spare_keys, spare_order = np.arange(len(keys)), np.empty_like(keys), np.empty_like(keys)
    varying = int(np.bitwise_or.reduce(keys) ^ np.bitwise_and.reduce(keys)) % 2**64
    for shift in range(0, 64, DIGIT_BITS):
        if (varying >> shift) % 2**DIGIT_BITS:
            _sort_by_digit(
                keys, order, shift, np.zeros(2**DIGIT_BITS, np.int64), spare_keys, spare_order
            )
            keys, order, spare_keys, spare_order = spare_keys, spare_order, keys, order
    return order


@kernel
def _sort_by_digit(
    keys: Longs, order: Longs, shift: int, ends: Longs, new_keys: Longs, new_order: Longs
) -> None:
    mask = len(ends) - 1
    for key in keys:
        ends[(key >> shift) & mask] += 1
    for digit in range(1, len(ends)):
        ends[digit] += ends[digit - 1]
    for index in range(len(keys) - 1, -1, -1):
        digit = (keys[index] >> shift) & mask
        ends[digit] -= 1
        new_keys[ends[digit]], new_order[ends[digit]] = keys[index], order[index]
