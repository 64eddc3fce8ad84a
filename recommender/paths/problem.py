"""What to search for, and how much the search may spend."""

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
    """The `top_k` best simple paths of `length` edges, from `start` and to `end` if given."""

    length: int
    top_k: int = 1
    objective: Objective = "heaviest"
    aggregate: Aggregate = "sum"
    start: int | None = None
    end: int | None = None
    rules: Rules | None = None


@dataclass(frozen=True)
class Limits:
    """`max_buffered` is the paper's C: how many paths all buffers together may hold.

    `auto` stops once every rank's ratio has reached 1 - `gap`.
    """

    time_limit: float = DEFAULT_TIME_LIMIT
    max_buffered: int = DEFAULT_MAX_BUFFERED
    gap: float = 0.0
