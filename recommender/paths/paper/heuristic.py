"""HeavyPathHeuristic (Algorithm 3): what follows when HeavyPath has reached a limit."""

from collections.abc import Mapping
from itertools import islice

from recommender.paths.paper.buffers import Buffers
from recommender.paths.paper.context import Context
from recommender.paths.paper.greedy import grow_greedily
from recommender.paths.paper.path import Path
from recommender.paths.paper.scoring import Score

# Backtracking needs a little memory and time, however little HeavyPath was given.
_MIN_BUFFERED = 10_000
_MIN_SECONDS = 0.5


def piecewise_bound(context: Context, upper: Mapping[int, Score]) -> Score:
    """Lines 11 to 16: a path is q pieces of a shorter length and a remainder of length r.

    `upper[l]` bounds every path of length l, for l from 1 without gaps. The two longest are
    tried as the piece, because the last may be only a threshold.
    """
    bounds = []
    for piece in sorted(upper)[-2:]:
        q, r = divmod(context.problem.length, piece)
        bounds.append(context.scoring.chain(*[upper[piece]] * q, *([upper[r]] if r else [])))
    return min(bounds)


def complete_greedily(context: Context, inherited: Buffers, heaviest: Mapping[int, Path]) -> bool:
    """Fill `context.top`. True if the paths ran out, so that all of them have been offered."""
    context.allow_at_least(_MIN_SECONDS)
    if _make_passes(context, _best_of(context, inherited, heaviest)):
        return True
    # The best short paths can sit in a poor corner of the graph, and Greedy costs next to nothing.
    for edge in islice(context.growth.first_edges(), context.problem.top_k):
        if path := grow_greedily(context, edge):
            context.top.offer(path)
    return False


def _make_passes(context: Context, buffers: Buffers) -> bool:
    """Lines 1 to 10, until there are k paths or no time. True if the paths ran out first.

    Each pass takes the top path of one buffer after another and yields one answer. The paper
    makes one pass. Later ones start as low as the first, and so consider what it left behind.
    """
    growth, full_length = context.growth, context.problem.length
    capacity = max(context.limits.max_buffered, _MIN_BUFFERED)
    edges = growth.first_edges()
    length = first_length = max(1, buffers.last_buffer_index(full_length))
    backtracking = False
    while not context.top.is_full and context.seconds_left() > 0:
        if buffers.held > capacity:
            buffers.forget_removed()
            if buffers.held > capacity // 2:
                first_length = full_length  # Passes that only backtrack need no more memory.
        wanted, length = length, buffers.last_buffer_index(length)
        if length:
            path = buffers.remove_top_path(length)
        elif edge := next(edges, None):  # An answer may lie in another component.
            path, length = edge, 1
        elif length := buffers.last_buffer_index(full_length):
            continue
        else:
            return True

        if length == full_length:
            context.top.offer(path)
            length, backtracking = first_length, False
            continue
        # Without this test, one clique too small for the path would take all the time there is.
        backtracking = (backtracking or length < wanted) and not growth.has_room(path)
        if not backtracking:
            for side in growth.sides:
                buffers.add(growth.extensions(path, side))
            length += 1
    return False


def _best_of(context: Context, inherited: Buffers, heaviest: Mapping[int, Path]) -> Buffers:
    """New buffers with the longest path proven heaviest and the top of the last two buffers.

    The rest is left behind: it tends to be more of the same, in the same corner of the graph.
    """
    full_length = context.problem.length
    buffers = Buffers(full_length, lazy=True, has_twin=context.growth.has_two_parents)
    seeds = [heaviest[max(heaviest)]] if heaviest else []
    last = inherited.last_buffer_index(full_length)
    for length in (last, last - 1):
        for _ in range(context.problem.top_k):
            if length < 1 or inherited.last_buffer_index(length) < length:
                break
            seeds.append(inherited.remove_top_path(length))
    for seed in seeds:
        buffers.add(iter([seed]))
    return buffers
