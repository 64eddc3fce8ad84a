"""A hash of what shapes a graph, so that unchanged input skips the rebuild."""

import hashlib
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

# Raise this when the same input and settings would give another graph.
_METHOD = 1


def fingerprint(description: str, keys: pa.Array, *arrays: NDArray[Any]) -> str:
    digest = hashlib.sha256(f"{_METHOD} {description} {[len(a) for a in arrays]}".encode())
    for start in range(0, len(keys), 100_000):
        digest.update(("\0".join(keys[start : start + 100_000].to_pylist()) + "\0").encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
