"""Search each part of a shared audience whole, one after another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from recommender.lists.audiences.audience import NONE_FOUND, Part, Shared, Tally
from recommender.lists.profiles import NO_NODES, Profile
from recommender.lists.recommendations import tabulate
from recommender.lists.similarity import Similarity
from recommender.parallel import Progress
from recommender.paths.result import RankedPath
from recommender.paths.search import search


@dataclass(frozen=True)
class LargeSearches:
    audience: Shared

    def lists(self, tally: Tally, progress: Progress) -> Iterator[pa.Table]:
        """Each member gets an equal share of the time that is left."""
        audience, paths = self.audience, self.audience.plan.settings.paths
        seconds_left, is_served = paths.time_limit, np.zeros(len(audience), np.bool_)
        for member in range(len(audience)):
            if part := audience.part(member):
                seconds = max(seconds_left / (len(audience) - member), audience.least_seconds)
                limits = replace(paths.limits, time_limit=seconds)
                tally.result = search(part.inputs.graph, part.problem, paths.algorithm, limits)
                seconds_left -= tally.result.stats.search_seconds
                is_served[member] = bool(tally.result.paths)
                yield self._table(tally.result.paths, member, part, is_fallback=False)
            progress((member + 1) / len(audience))
        tally.unserved[NONE_FOUND] = np.flatnonzero(~is_served)

    def fallback_lists(self, tally: Tally) -> Iterator[pa.Table]:
        served = []
        for member in tally.all_unserved.tolist():
            if part := self.audience.part(member):
                from recommender.lists.fallback.filling import Fallback  # which loads Numba

                fallback = Fallback(part.inputs, part.problem)
                if found := fallback.lists(Profile(NO_NODES), Similarity(part.inputs.graph)):
                    served.append(member)
                    yield self._table(found, member, part, is_fallback=True)
        tally.fill(served)

    def _table(
        self, found: Sequence[RankedPath], member: int, part: Part, *, is_fallback: bool
    ) -> pa.Table:
        owners = self.audience.owners(np.array([member]))
        owner = {column: keys[0].as_py() for column, keys in owners.items()}
        in_whole = [replace(p, nodes=tuple(part.nodes[list(p.nodes)].tolist())) for p in found]
        return tabulate(in_whole, owner, is_fallback=is_fallback)
