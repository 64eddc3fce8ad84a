"""Random numbers without a state, so that results repeat on any thread."""

import numpy as np

from recommender.jit.kernels import inlined


@inlined
def splitmix(number: int) -> int:
    """62 bits that look unrelated to `number`, by the mixing steps of SplitMix64."""
    bits = (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(2)))


@inlined
def uniform_below(count: int, bits: int) -> int:
    """A number from 0 to `count - 1`, drawn from the lowest 20 of the random `bits`."""
    return ((bits & 0xFFFFF) * count) >> 20
