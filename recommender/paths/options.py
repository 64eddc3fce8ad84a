"""The named choices of a search. Light enough for `--help` to import."""

from typing import Literal

Objective = Literal["heaviest", "lightest"]
Aggregate = Literal["sum", "product", "min"]
Algorithm = Literal["auto", "heavypath", "heuristic", "rank-join", "dp", "dfs", "greedy"]

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_MAX_BUFFERED = 1_000_000

# Far above real use, so that a slip of the keyboard gets a refusal and not an allocation.
MAX_LENGTH = 2_000
MAX_TOP_K = 10_000
