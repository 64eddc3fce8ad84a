"""A search's answer in the caller's own item labels."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, overload

from recommender.paths.result import SearchStats


@dataclass(frozen=True)
class FoundPath:
    """One path. `bound` is a proven limit on the best score possible at this rank."""

    rank: int
    items: tuple[Hashable, ...]
    length: int
    weight: float
    score: float
    bound: float
    ratio: float
    is_exact: bool
    algorithm: str
    step_weights: tuple[float, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "rank": self.rank,
            "items": list(self.items),
            "length": self.length,
            "weight": self.weight,
            "score": self.score,
            "bound": self.bound if math.isfinite(self.bound) else None,  # JSON has no infinity.
            "ratio": self.ratio,
            "is_exact": self.is_exact,
            "algorithm": self.algorithm,
        }


@dataclass(frozen=True)
class FoundPaths(Sequence[FoundPath]):
    """A sequence of paths, best first. With fewer than were asked for, `note` says why."""

    paths: tuple[FoundPath, ...]
    stats: SearchStats
    note: str | None

    def __len__(self) -> int:
        return len(self.paths)

    @overload
    def __getitem__(self, index: int) -> FoundPath: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[FoundPath, ...]: ...

    def __getitem__(self, index: int | slice) -> FoundPath | tuple[FoundPath, ...]:
        return self.paths[index]

    def __repr__(self) -> str:
        return f"FoundPaths(paths={self.paths!r}, note={self.note!r})"

    def to_dict(self) -> dict[str, Any]:
        """What `recommender solve --json` prints."""
        return {
            "paths": [path.to_dict() for path in self.paths],
            "stats": {
                "search_seconds": self.stats.search_seconds,
                "edge_reads": self.stats.edge_reads,
                "paths_built": self.stats.paths_built,
            },
            **({"note": self.note} if self.note else {}),
        }
