"""One run of an algorithm: its clock, its counters, the paths found and their certificates."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from time import perf_counter, process_time

from recommender.paths.access import EdgeAccess
from recommender.paths.paper.growth import Growth
from recommender.paths.paper.path import Path, TopPaths
from recommender.paths.paper.scoring import NOTHING, Score, Scoring
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import RankedPath, SearchResult, SearchStats

_MAX_THRESHOLD_SAMPLES = 1000


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector. Paths form no reference cycles, yet it would double the time."""
    was_enabled = gc.isenabled()
    if was_enabled:
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Context:
    def __init__(self, access: EdgeAccess, problem: Problem, limits: Limits) -> None:
        self._started = perf_counter()
        self._deadline = self._started + limits.time_limit
        self._processor_deadline: float | None = None
        self._access = access
        self._thresholds_seen = 0
        self._sample_every = 1
        self.problem = problem
        self.limits = limits
        self.stats = SearchStats()
        self.scoring = Scoring(problem.objective, problem.aggregate)
        self.growth = Growth(access, problem, self.scoring, self.stats)
        self.top = TopPaths(problem.top_k)

    def seconds_left(self) -> float:
        left = self._deadline - perf_counter()
        if left > 0 or self._processor_deadline is None or self.top.best_first():
            return left
        return self._processor_deadline - process_time()

    def allow_at_least(self, seconds: float) -> None:
        """Extend the deadline to at least `seconds` from now.

        While no path has been found, as many seconds of processor time are allowed too, so that a
        busy machine does not end the search empty-handed.
        """
        self._deadline = max(self._deadline, perf_counter() + seconds)
        self._processor_deadline = process_time() + seconds

    def best_edges(self, count: int) -> list[Score]:
        """The scores of the graph's `count` best edges, padded with `NOTHING`."""
        edges = islice(self._access.sorted_edges(), count)
        scores = [self.scoring.of_edge(edge.weight) for edge in edges]
        return scores + [NOTHING] * (count - len(scores))

    def trace(self, threshold: Score) -> None:
        """Sample the stopping threshold, ever more thinly so that the trace stays small."""
        self._thresholds_seen += 1
        if threshold == NOTHING or (self._thresholds_seen - 1) % self._sample_every:
            return
        samples = self.stats.thresholds
        samples.append((self.stats.edge_reads, self._to_weight(threshold)))
        if len(samples) > _MAX_THRESHOLD_SAMPLES:
            del samples[1::2]
            self._sample_every *= 2

    def result(self, algorithm: str, *, unseen: Score = math.inf) -> SearchResult:
        """Certify the top paths, given that `unseen` bounds every path not offered to `top`.

        The r-th path found is then optimal if it reaches `unseen`, and bounded by it if not.
        """
        if unseen > self.top.score_to_beat:
            # A simple path repeats no edge, so it cannot beat the graph's best edges together.
            unseen = min(unseen, self.scoring.chain(*self.best_edges(self.problem.length)))
        paths = tuple(self._certify(path, unseen, algorithm) for path in self.top.best_first())
        self.stats.search_seconds = perf_counter() - self._started
        return SearchResult(paths, unseen == NOTHING and not self.top.is_full, self.stats)

    def _certify(self, path: Path, unseen: Score, algorithm: str) -> RankedPath:
        weight = self._to_weight(path.score)
        is_exact = path.score >= unseen
        bound = weight if is_exact else self._to_weight(unseen)
        if bound == weight and not is_exact:
            # Rounding must not pass for a proof.
            bound = max(0.0, math.nextafter(bound, self.scoring.sign * math.inf))
        return RankedPath(
            nodes=path.nodes,
            step_weights=path.weights,
            weight=weight,
            score=weight,
            bound=bound,
            is_exact=is_exact,
            algorithm=algorithm,
        )

    def _to_weight(self, score: Score) -> float:
        return self.scoring.to_weight(score, self.problem.length)
