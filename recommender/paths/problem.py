"""What to search for, and how much the search may spend."""

from collections.abc import Mapping
from dataclasses import dataclass

from recommender.paths.options import (
    DEFAULT_MAX_BUFFERED,
    DEFAULT_TIME_LIMIT,
    Aggregate,
    Objective,
)
from recommender.paths.rules import Rules


@dataclass(frozen=True)
class Problem:
    """The `top_k` best simple paths of `length` edges, from `start` and to `end` if given.

    With `min_length`, a path may have from that many edges up to `length`. Paths then compare by
    their score per step: the mean for a sum, and the geometric mean for a product.
    """

    length: int
    top_k: int = 1
    objective: Objective = "heaviest"
    aggregate: Aggregate = "sum"
    start: int | None = None
    end: int | None = None
    rules: Rules | None = None
    min_length: int | None = None

    @property
    def lengths(self) -> range:
        return range(self.min_length or self.length, self.length + 1)

    def divisor(self, length: int) -> int:
        """What the sum of a path's gains is divided by, to compare it with other paths."""
        return 1 if self.min_length is None or self.aggregate == "min" else length

    def max_shared(self, length: int) -> int:
        """How many nodes a path of this length may have in common with a better one."""
        limit = self.rules.max_shared if self.rules else None
        if isinstance(limit, Mapping):
            return limit[length + 1]
        return length + 1 if limit is None else limit


@dataclass(frozen=True)
class Limits:
    """`max_buffered` is the paper's C: how many paths all buffers together may hold.

    `auto` stops once every rank's ratio has reached 1 - `gap`.
    """

    time_limit: float = DEFAULT_TIME_LIMIT
    max_buffered: int = DEFAULT_MAX_BUFFERED
    gap: float = 0.0
