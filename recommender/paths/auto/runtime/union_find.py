"""Connected components, by union and find."""

from recommender.jit.kernels import Ints, inlined


@inlined
def root(parent: Ints, node: int) -> int:
    """The lowest node of `node`'s component. `parent` starts as 0, 1, 2, ..."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@inlined
def join(parent: Ints, first: int, second: int) -> None:
    first, second = root(parent, first), root(parent, second)
    parent[max(first, second)] = min(first, second)
