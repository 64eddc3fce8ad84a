"""How paths begin and grow: direction, fixed ends and the counters, once for all algorithms."""

from collections.abc import Iterator
from enum import Enum
from functools import cached_property

from recommender.paths.access import EdgeAccess, Neighbour
from recommender.paths.paper.path import Path
from recommender.paths.paper.reach import HopsToEnd, count_reachable
from recommender.paths.paper.scoring import Scoring
from recommender.paths.problem import Problem
from recommender.paths.result import SearchStats

_READS_TO_MAP_END = 200_000
_READS_PER_RECHECK = 2_000


class Side(Enum):
    """An end of a path. It grows on the left by in-edges and on the right by out-edges."""

    LEFT = "left"
    RIGHT = "right"


class Growth:
    """A path with no fixed end grows on both sides. Any other grows away from a fixed end."""

    def __init__(
        self, access: EdgeAccess, problem: Problem, scoring: Scoring, stats: SearchStats
    ) -> None:
        self._access = access
        self._problem = problem
        self._scoring = scoring
        self._stats = stats
        self._anchor = problem.end if problem.start is None else problem.start
        self._goal = None if problem.start is None else problem.end
        self.is_anchored = self._anchor is not None
        self._reverse_is_same = not (access.directed or self.is_anchored)
        self.forward = Side.LEFT if self.is_anchored and problem.start is None else Side.RIGHT
        self.sides = (self.forward,) if self.is_anchored else (Side.LEFT, Side.RIGHT)

    def sorted_edges(self) -> Iterator[Path]:
        """Sorted access: every edge as a path of length 1, best first."""
        for source, target, weight in self._access.sorted_edges():
            self._stats.edge_reads += 1
            yield Path(self._scoring.of_edge(weight), (source, target), (weight,))

    def first_edges(self) -> Iterator[Path]:
        """The edges from which, growing on `sides`, every answer can be reached. Best first."""
        if self._anchor is None:
            return map(self.canonical, self.sorted_edges())
        return self.extensions(self._alone(self._anchor), self.forward)

    def first_nodes(self) -> Iterator[Path]:
        """The nodes from which, growing `forward`, every answer can be reached."""
        if self._anchor is not None:
            yield self._alone(self._anchor)
            return
        seen: set[int] = set()
        for edge in self.sorted_edges():
            yield from (self._alone(node) for node in edge.nodes if node not in seen)
            seen.update(edge.nodes)

    def steps(self, path: Path, side: Side) -> Iterator[Neighbour]:
        """Random access: the edges that can be added on one side without a cycle, best first."""
        nodes, stats, incoming = path.nodes, self._stats, side is Side.LEFT
        edges_after = self._problem.length - len(nodes)
        for step in self._access.neighbours(nodes[0 if incoming else -1], incoming=incoming):
            stats.edge_reads += 1
            if step.node not in nodes and (
                self._goal is None or self._hops_to_end.allows(step.node, edges_after)
            ):
                yield step

    def extended(self, path: Path, side: Side, step: Neighbour) -> Path:
        self._stats.paths_built += 1
        score = self._scoring.join(path.score, self._scoring.of_edge(step.weight))
        if side is Side.LEFT:
            return Path(score, (step.node, *path.nodes), (step.weight, *path.weights))
        return Path(score, (*path.nodes, step.node), (*path.weights, step.weight))

    def extensions(self, path: Path, side: Side, cap: float | None = None) -> Iterator[Path]:
        """The paths one edge longer, best first, without those whose new edge beats `cap`."""
        sign = self._scoring.sign
        for step in self.steps(path, side):
            if cap is None or sign * step.weight <= sign * cap:
                yield self.canonical(self.extended(path, side, step))

    def canonical(self, path: Path) -> Path:
        """One form for a path and its reverse, where they are the same answer."""
        if self._reverse_is_same and path.nodes[0] > path.nodes[-1]:
            return path.reversed()
        return path

    def has_two_parents(self, path: Path) -> bool:
        return len(self.sides) == 2 and path.length > 1

    def has_room(self, path: Path) -> bool:
        """False if the path's open ends reach too few new nodes, or it has cut off its own end."""
        needed = self._problem.length - path.length
        if self._goal is not None:
            hops = self._map_end(self._goal, _READS_PER_RECHECK, avoid=path.nodes)
            if not hops.allows(path.nodes[-1], needed):
                return False
        tips = [(path.nodes[0 if s is Side.LEFT else -1], s is Side.LEFT) for s in self.sides]
        return count_reachable(self._access, self._stats, tips, path.nodes, needed) >= needed

    @cached_property
    def _hops_to_end(self) -> HopsToEnd:
        assert self._goal is not None
        return self._map_end(self._goal, _READS_TO_MAP_END)

    def _map_end(self, end: int, max_reads: int, avoid: tuple[int, ...] = ()) -> HopsToEnd:
        length = self._problem.length
        return HopsToEnd(self._access, self._stats, end, length, max_reads=max_reads, avoid=avoid)

    def _alone(self, node: int) -> Path:
        return Path(self._scoring.of_no_edges, (node,), ())
