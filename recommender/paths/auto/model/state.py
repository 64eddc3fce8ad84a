"""The search state: incumbents, dual bound and core problem."""

from dataclasses import dataclass, replace

from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE, SUM
from recommender.paths.auto.model.pool import Pool, merge


@dataclass
class SearchState:
    """The invariant: a path that beats the pool's cutoff and is not in the pool lies within `core`,
    and is worth at most `bound`. Every stage keeps it at every moment, so any may be stopped.
    """

    whole: Instance
    core: Instance
    pool: Pool
    bound: float
    paths_built: int = 0

    @classmethod
    def initial(cls, instance: Instance, top_k: int) -> "SearchState":
        length, bound = instance.length, float(instance.out.gain.max())
        if instance.fold == SUM:
            bound = length * bound + (length + 1) * float(instance.score.max())
        return cls(instance, instance, Pool.empty(top_k, length), bound)

    @property
    def cutoff(self) -> float:
        return float(self.pool.cutoff[0])

    @property
    def is_proven(self) -> bool:
        return self.bound <= self.cutoff

    @property
    def has_path(self) -> bool:
        return bool(self.pool.value.max() > IMPOSSIBLE)

    def limit(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def narrow(self, core: Instance | None) -> None:
        if core is None:
            self.bound = IMPOSSIBLE
        elif core.size < self.core.size:
            self.core = core

    def copy(self) -> "SearchState":
        return replace(self, pool=self.pool.copy())

    def merge_from(self, other: "SearchState") -> None:
        merge(self.pool, other.pool)
        self.limit(other.bound)
        self.narrow(other.core)
