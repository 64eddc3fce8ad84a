"""One measured search: what was asked, and what came of it."""

from dataclasses import dataclass, field

from recommender.paths.options import DEFAULT_MAX_BUFFERED


@dataclass(frozen=True)
class Trial:
    """`solver` is an algorithm's name, a variant of HeavyPath, `cp-sat`, or `released` for the
    `auto` of the first release.
    """

    solver: str
    graph: str
    length: int
    time_limit: float
    top_k: int = 1
    max_buffered: int = DEFAULT_MAX_BUFFERED


@dataclass(frozen=True)
class Outcome:
    """`weights` and `bounds` go by rank. `failure` says why a process gave no answer."""

    seconds: float
    weights: list[float] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)
    exact_ranks: int = 0
    is_proven: bool = False
    handed_over: bool = False
    paths_are_valid: bool = True
    edge_reads: int = 0
    paths_built: int = 0
    thresholds: list[tuple[int, float]] = field(default_factory=list)
    peak_bytes: int = 0
    failure: str | None = None

    @property
    def finished(self) -> bool:
        """Whether the solver proved every rank by itself, with no heuristic taking over."""
        return self.is_proven and not self.handed_over

    @property
    def ratio(self) -> float:
        """The certified ratio of the best path."""
        if not self.weights:
            return 0.0
        low, high = sorted((self.weights[0], self.bounds[0]))
        return low / high if high else 1.0
