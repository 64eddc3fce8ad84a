"""The paper's buffers B[l]: for each length, the paths built but not yet taken, best on top."""

from collections.abc import Callable, Iterator
from itertools import count

from sortedcontainers import SortedList

from recommender.paths.paper.path import Path, footprint
from recommender.paths.paper.scoring import NOTHING, Score

# A score, a serial number that breaks ties, the path, and its worse siblings, not yet built.
_Entry = tuple[Score, int, Path, Iterator[Path] | None]


class Buffers:
    """Sorted sets of paths. With `lazy`, a path is built only once its better sibling is taken.

    A path's parents are the two paths that lack one of its end edges, and its siblings are the
    other extensions of the parent that it was built from. Both parents can build it, and the second
    copy, its twin, can arrive after it has left the buffer. So a path for which `has_twin` holds is
    remembered until the twin has come. `held` counts the paths in the buffers and those that are
    only remembered.
    """

    def __init__(self, length: int, *, lazy: bool, has_twin: Callable[[Path], bool]) -> None:
        self._buffers: list[SortedList[_Entry]] = [SortedList() for _ in range(length + 1)]
        self._lazy = lazy
        self._has_twin = has_twin
        self._serials = count(0, -1)
        self._twin_due: set[tuple[int, ...]] = set()
        self._twin_due_after_removal: set[tuple[int, ...]] = set()
        self.held = 0

    def top_score(self, length: int) -> Score:
        buffer = self._buffers[length]
        return buffer[-1][0] if buffer else NOTHING

    def last_buffer_index(self, at_most: int) -> int:
        """The greatest length whose buffer is not empty, or 0."""
        return next((length for length in range(at_most, 0, -1) if self._buffers[length]), 0)

    def add(self, paths: Iterator[Path]) -> None:
        """Add paths of one length, which must come best first."""
        for path in paths:
            if self._has_twin(path) and self._is_second_twin(path):
                continue
            siblings = paths if self._lazy else None
            self._buffers[path.length].add((path.score, next(self._serials), path, siblings))
            self.held += footprint(path.length)
            if self._lazy:
                return

    def remove_top_path(self, length: int) -> Path:
        _, _, path, siblings = self._buffers[length].pop()
        if path.nodes in self._twin_due:
            self._twin_due.remove(path.nodes)
            self._twin_due_after_removal.add(path.nodes)
        else:
            self.held -= footprint(length)
        if siblings is not None:
            self.add(siblings)
        return path

    def forget_removed(self) -> None:
        """Forget the paths that have left the buffers. It frees memory, but admits their twins."""
        self.held -= sum(footprint(len(nodes) - 1) for nodes in self._twin_due_after_removal)
        self._twin_due_after_removal.clear()

    def _is_second_twin(self, path: Path) -> bool:
        if path.nodes in self._twin_due:
            self._twin_due.remove(path.nodes)
        elif path.nodes in self._twin_due_after_removal:
            self._twin_due_after_removal.remove(path.nodes)
            self.held -= footprint(path.length)
        else:
            self._twin_due.add(path.nodes)
            return False
        return True
