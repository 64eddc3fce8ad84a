"""Search each part of a shared audience whole, one after another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from recommender.lists.audiences.audience import NONE_FOUND, Part, Shared, Tally
from recommender.lists.profiles import NO_NODES, Profile
from recommender.lists.recommendations import tabulate
from recommender.lists.similarity import Similarity
from recommender.lists.variety import Variety, first_with
from recommender.parallel import Progress
from recommender.paths.graph import Graph
from recommender.paths.node_lists import NodeLists
from recommender.paths.options import Algorithm
from recommender.paths.problem import Limits, Problem
from recommender.paths.result import RankedPath, SearchResult
from recommender.paths.rules import Rules
from recommender.paths.search import search


@dataclass(frozen=True)
class LargeSearches:
    audience: Shared
    variety: Variety | None = None

    def lists(self, tally: Tally, progress: Progress) -> Iterator[pa.Table]:
        """Each member gets an equal share of the time that is left."""
        audience, paths = self.audience, self.audience.plan.settings.paths
        seconds_left, is_served = paths.time_limit, np.zeros(len(audience), np.bool_)
        for member in range(len(audience)):
            if part := audience.part(member):
                seconds = max(seconds_left / (len(audience) - member), audience.least_seconds)
                limits, results = replace(paths.limits, time_limit=seconds), list[SearchResult]()
                found, gave_way = first_with(
                    self._published(member), self._tries(member, part, limits, results)
                )
                seconds_left -= sum(result.stats.search_seconds for result in results)
                tally.result, is_served[member] = results[-1], bool(found)
                tally.less_fresh += gave_way
                yield self._table(found, member, part, is_fallback=False)
            progress((member + 1) / len(audience))
        tally.unserved[NONE_FOUND] = np.flatnonzero(~is_served)

    def fallback_lists(self, tally: Tally) -> Iterator[pa.Table]:
        served = []
        for member in tally.all_unserved.tolist():
            if part := self.audience.part(member):
                from recommender.lists.fallback.filling import Fallback  # which loads Numba

                fallbacks = (Fallback(part.inputs, each) for each in self._levels(member, part))
                profile, similarity = Profile(NO_NODES), Similarity(part.inputs.graph)
                tries = (fallback.lists(profile, similarity) for fallback in fallbacks)
                found, gave_way = first_with(self._published(member), tries)
                tally.less_fresh += gave_way
                if found:
                    served.append(member)
                    yield self._table(found, member, part, is_fallback=True)
        tally.fill(served)

    def _tries(
        self, member: int, part: Part, limits: Limits, results: list[SearchResult]
    ) -> Iterator[Sequence[RankedPath]]:
        """The lists at each level of variety. Each search is also added to `results`."""
        algorithm = self.audience.plan.settings.paths.algorithm
        for problem in self._levels(member, part):
            results.append(_search(part.inputs.graph, problem, algorithm, limits))
            yield results[-1].paths

    def _published(self, member: int) -> int:
        """Variety gives way where it would cost one of these lists."""
        count = self.variety.list_counts(np.array([member]))[0] if self.variety else 0
        return min(int(count), self.audience.plan.settings.paths.top_k)

    def _levels(self, member: int, part: Part) -> list[Problem]:
        """The part's problem without what variety leaves out, from the most to nothing."""
        if self.variety is None:
            return [part.problem]
        spared = NodeLists.of([np.array(self.audience.plan.fixed_items)])
        levels = self.variety.levels(np.array([member]), spared)
        distinct = dict.fromkeys(frozenset(level.node.tolist()) for level in levels)
        rules = part.problem.rules or Rules()
        allowed = np.ones(len(part.nodes), np.bool_) if rules.allowed is None else rules.allowed
        masks = (allowed & ~np.isin(part.nodes, list(nodes)) for nodes in distinct if nodes)
        return [
            *(replace(part.problem, rules=replace(rules, allowed=m)) for m in masks),
            part.problem,
        ]

    def _table(
        self, found: Sequence[RankedPath], member: int, part: Part, *, is_fallback: bool
    ) -> pa.Table:
        owners = self.audience.owners(np.array([member]))
        owner = {column: keys[0].as_py() for column, keys in owners.items()}
        in_whole = [replace(p, nodes=tuple(part.nodes[list(p.nodes)].tolist())) for p in found]
        return tabulate(in_whole, owner, is_fallback=is_fallback)


def _search(graph: Graph, problem: Problem, algorithm: Algorithm, limits: Limits) -> SearchResult:
    """The paper's algorithms take no rules. What bans or variety leave out loses its edges."""
    if algorithm != "auto" and problem.rules and (allowed := problem.rules.allowed) is not None:
        graph = graph.with_edges(allowed[graph.sources] & allowed[graph.targets])
        problem = replace(problem, rules=None)
    return search(graph, problem, algorithm, limits)
