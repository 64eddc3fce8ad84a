"""Two short breadth-first searches that recognise a path which can never be completed."""

from collections.abc import Container, Iterable

from recommender.paths.access import EdgeAccess
from recommender.paths.result import SearchStats

# Each random access may be a database query, so only the nodes near the end are explored.
_MAX_NODES_OPENED = 1_000


class HopsToEnd:
    """Lower limits on the number of edges from each node to a fixed end, not passing `avoid`."""

    def __init__(
        self,
        access: EdgeAccess,
        stats: SearchStats,
        end: int,
        length: int,
        *,
        max_reads: int,
        avoid: Container[int] = (),
    ) -> None:
        self._end = end
        self._hops = {end: 0}
        self._hops_elsewhere = length
        last_read = stats.edge_reads + max_reads
        queue = [end]
        for opened, node in enumerate(queue):
            hops = self._hops[node] + 1
            if hops >= length or opened == _MAX_NODES_OPENED or stats.edge_reads > last_read:
                self._hops_elsewhere = hops
                break
            for neighbour, _ in access.neighbours(node, incoming=True):
                stats.edge_reads += 1
                if neighbour not in self._hops:
                    self._hops[neighbour] = hops
                    if neighbour not in avoid:
                        queue.append(neighbour)

    def allows(self, node: int, edges_after: int) -> bool:
        """Whether a path could pass `node` and stop at the end, `edges_after` edges later."""
        if node == self._end:
            return edges_after == 0
        return self._hops.get(node, self._hops_elsewhere) <= edges_after


def count_reachable(
    access: EdgeAccess,
    stats: SearchStats,
    tips: Iterable[tuple[int, bool]],
    avoid: Iterable[int],
    enough: int,
) -> int:
    """How many nodes lie beyond the (node, incoming) tips, counting no further than `enough`."""
    reached: set[int] = set()
    for tip, incoming in tips:
        closed, queue = set(avoid), [tip]
        for node in queue:
            for neighbour, _ in access.neighbours(node, incoming=incoming):
                stats.edge_reads += 1
                if neighbour not in closed:
                    closed.add(neighbour)
                    queue.append(neighbour)
                    reached.add(neighbour)
                    if len(reached) >= enough:
                        return enough
    return len(reached)
