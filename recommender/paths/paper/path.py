"""A path under construction, and the k best of those that are complete."""

from typing import NamedTuple

from sortedcontainers import SortedList

from recommender.paths.paper.scoring import NOTHING, Score


class Path(NamedTuple):
    score: Score
    nodes: tuple[int, ...]
    weights: tuple[float, ...]

    @property
    def length(self) -> int:
        return len(self.weights)

    def reversed(self) -> "Path":
        return Path(self.score, self.nodes[::-1], self.weights[::-1])


def footprint(length: int) -> int:
    """How much of `max_buffered` one path uses. Very long paths count more than once."""
    return 1 + length // 128


class TopPaths:
    """The k best distinct paths offered so far. Among equals, the earliest stay."""

    def __init__(self, k: int) -> None:
        self._k = k
        self._ranked: SortedList[tuple[Score, int, Path]] = SortedList()
        self._members: set[tuple[int, ...]] = set()
        self._admitted = 0
        self.score_to_beat = NOTHING

    @property
    def is_full(self) -> bool:
        return len(self._members) == self._k

    def best_first(self) -> list[Path]:
        return [path for _, _, path in self._ranked]

    def offer(self, path: Path) -> None:
        if path.score <= self.score_to_beat or path.nodes in self._members:
            return
        if self.is_full:
            self._members.remove(self._ranked.pop()[-1].nodes)
        self._admitted += 1
        self._ranked.add((-path.score, self._admitted, path))
        self._members.add(path.nodes)
        if self.is_full:
            self.score_to_beat = self._ranked[-1][-1].score
