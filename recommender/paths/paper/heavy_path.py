"""HeavyPath (Algorithm 1) and NextHeavyPath (Algorithm 2), with the paper's line numbers."""

from dataclasses import replace
from itertools import accumulate

from recommender.paths.access import EdgeAccess
from recommender.paths.paper.buffers import Buffers
from recommender.paths.paper.context import Context, collector_paused
from recommender.paths.paper.growth import Side
from recommender.paths.paper.heuristic import complete_greedily, piecewise_bound
from recommender.paths.paper.path import Path
from recommender.paths.paper.scoring import NOTHING, Score
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import SearchResult

_HEURISTIC_SHARE_OF_TIME = 0.2


@collector_paused()
def heavy_path(
    access: EdgeAccess,
    problem: Problem,
    limits: Limits,
    *,
    strategy: bool = True,
    lazy: bool = True,
) -> SearchResult:
    """The top-k paths, exactly. At a limit, the ranks that are left come from the heuristic.

    `strategy` is the random access strategy (Fact 1), and `lazy` is lazy random access.
    """
    context = Context(access, problem, limits)
    search = _HeavyPath(context, strategy=strategy, lazy=lazy)  # Lines 1 to 3
    while not context.top.is_full and (path := search.next_heavy_path()):  # Line 5
        context.top.offer(path)  # Line 6
    unseen = search.bound_on_the_rest()
    if context.top.is_full or unseen == NOTHING:
        return context.result("heavypath", unseen=min(unseen, context.top.score_to_beat))

    proven = len(context.top.best_first())
    saw_every_path = complete_greedily(context, search.buffers, search.heaviest)
    result = context.result("heuristic", unseen=NOTHING if saw_every_path else unseen)
    exact = tuple(replace(path, algorithm="heavypath") for path in result.paths[:proven])
    return replace(result, paths=exact + result.paths[proven:])


def heavy_path_heuristic(access: EdgeAccess, problem: Problem, limits: Limits) -> SearchResult:
    """The paper's memory-bounded run: eager random access fills the buffers, and then it ends."""
    result = heavy_path(access, problem, limits, lazy=False)
    return replace(result, paths=tuple(replace(p, algorithm="heuristic") for p in result.paths))


def _end_edges_tie(path: Path) -> bool:
    """Under the strategy, only such a path is built from both of its parents (Theorem 2)."""
    return path.weights[0] == path.weights[-1]


class _HeavyPath:
    """`thresholds[l]` bounds every path of length l that is yet to enter its buffer."""

    def __init__(self, context: Context, *, strategy: bool, lazy: bool) -> None:
        self._context = context
        self._length = context.problem.length
        self._chain = context.scoring.chain
        # With a fixed end each path has one parent, so the strategy has nothing to prevent.
        self._strategy = strategy and not context.growth.is_anchored
        self._edges = context.growth.first_edges()
        (self._w_max,) = context.best_edges(1)
        has_twin = _end_edges_tie if self._strategy else context.growth.has_two_parents
        self.buffers = Buffers(self._length, lazy=lazy, has_twin=has_twin)
        self.thresholds = [NOTHING, *accumulate([self._w_max] * self._length, self._chain)]
        self.heaviest: dict[int, Path] = {}
        context.trace(self.thresholds[-1])

    def next_heavy_path(self) -> Path | None:
        """The next heaviest path of full length; None if there is none or a limit is reached.

        The paper's recursion is a walk up and down the lengths here, so that no length can
        overflow the stack: `length -= 1` is the call and `length += 1` is the return.
        """
        length = self._length
        while self._is_within_limits():
            if length == 1:  # Line 1
                path = self._read_edge()  # Line 2
            elif (top_score := self.buffers.top_score(length)) < self.thresholds[length]:  # Line 5
                length -= 1  # Line 6
                continue
            else:
                path = None if top_score == NOTHING else self.buffers.remove_top_path(length)
            if path:
                self.heaviest.setdefault(length, path)
            if length == self._length:
                return path  # Lines 4 and 15
            length += 1
            if path:
                self._extend(path)  # Lines 7 to 11
            self._lower_threshold(length)  # Lines 3 and 14
        return None

    def bound_on_the_rest(self) -> Score:
        """No path of full length that has not been returned scores more than this."""
        for length in range(2, self._length + 1):
            self._lower_threshold(length)
        bound = self._ceiling(self._length)
        if self._context.growth.is_anchored:
            # The best short paths from a fixed end do not bound pieces that lie elsewhere.
            return bound
        upper = {length: path.score for length, path in self.heaviest.items()}
        if (first_unknown := len(upper) + 1) <= self._length:
            upper[first_unknown] = self._ceiling(first_unknown)
        return min(bound, piecewise_bound(self._context, upper))

    def _read_edge(self) -> Path | None:
        edge = next(self._edges, None)
        self.thresholds[1] = edge.score if edge else NOTHING
        return edge

    def _extend(self, path: Path) -> None:
        for side in self._context.growth.sides:
            # A new edge heavier than the one at the far end would make a path that is built
            # from its other parent. An equal edge must pass, or neither parent would build it.
            far_edge = path.weights[-1 if side is Side.LEFT else 0]
            cap = far_edge if self._strategy else None
            self.buffers.add(self._context.growth.extensions(path, side, cap))

    def _lower_threshold(self, length: int) -> None:
        parent = self._ceiling(length - 1)
        both_edges_unread = length == 2 and not self._context.growth.is_anchored
        self.thresholds[length] = self._chain(parent, parent if both_edges_unread else self._w_max)
        if length == self._length:
            self._context.trace(self.thresholds[length])

    def _ceiling(self, length: int) -> Score:
        """A bound on every path of this length that has not yet been taken from its buffer."""
        return max(self.buffers.top_score(length), self.thresholds[length])

    def _is_within_limits(self) -> bool:
        limits = self._context.limits
        return (
            self.buffers.held <= limits.max_buffered
            and self._context.seconds_left() > _HEURISTIC_SHARE_OF_TIME * limits.time_limit
        )
