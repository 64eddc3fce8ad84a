"""Select the heaviest few of many in compiled code, with a heap and no allocation.

Keys may be integers of any width.
"""

import numpy as np
from numpy.typing import NDArray

from recommender.jit.kernels import Floats, Ints, generic

Keys = NDArray[np.integer]


@generic
def select_heaviest(weights: Floats, keys: Keys, count: int, most: int, heap: Ints) -> int:
    """Put the places of the `most` heaviest of `weights[:count]` in `heap`, in no order.

    Ties go to the lower key. Returns how many were selected.
    """
    size = min(count, most)
    for place in range(size):
        heap[place] = place
    if count > most > 0:
        _make_heap(weights, keys, heap, size)
        least = weights[heap[0]]
        for place in range(size, count):
            if weights[place] >= least and _is_lighter(weights, keys, heap[0], place):
                heap[0] = place
                _sift_down(weights, keys, heap, 0, size)
                least = weights[heap[0]]
    return size


@generic
def sort_heaviest_first(weights: Floats, keys: Keys, places: Ints, size: int) -> None:
    """Heapsort `places[:size]`."""
    _make_heap(weights, keys, places, size)
    for last in range(size - 1, 0, -1):
        places[0], places[last] = places[last], places[0]
        _sift_down(weights, keys, places, 0, last)


@generic
def _make_heap(weights: Floats, keys: Keys, heap: Ints, size: int) -> None:
    """With the lightest on top."""
    for place in range(size // 2 - 1, -1, -1):
        _sift_down(weights, keys, heap, place, size)


@generic
def _sift_down(weights: Floats, keys: Keys, heap: Ints, place: int, size: int) -> None:
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _is_lighter(weights, keys, heap[child + 1], heap[child]):
            child += 1
        if not _is_lighter(weights, keys, heap[child], heap[place]):
            break
        heap[place], heap[child] = heap[child], heap[place]
        place = child


@generic
def _is_lighter(weights: Floats, keys: Keys, first: int, second: int) -> bool:
    if weights[first] == weights[second]:
        return bool(keys[first] > keys[second])
    return bool(weights[first] < weights[second])
