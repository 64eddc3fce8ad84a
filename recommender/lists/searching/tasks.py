"""What a worker does for one batch of a personal audience: its search, and its fallback."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.jit.kernels import Flags
from recommender.lists.audiences.audience import NONE_EXISTS, NONE_FOUND, Members, Tally
from recommender.lists.audiences.personal import Personal
from recommender.lists.fallback.filling import Fallback
from recommender.lists.profiles import Profiles
from recommender.lists.recommendations import from_columns, row_prefixes, tabulate, with_column
from recommender.lists.scoring.scorer import Scorer
from recommender.lists.similarity import Similarity
from recommender.lists.variety import Variety, first_with
from recommender.paths.auto.batch.queries import Queries
from recommender.paths.auto.batch.search import BatchSearch
from recommender.paths.graph import Graph
from recommender.paths.node_lists import ANYWHERE, NodeLists
from recommender.paths.problem import Problem

LEADS_NOWHERE = "with plays that lead to no item that may be listed"

Causes = dict[str, Flags]  # of having no list, and the members to whom each applies

_preparing = threading.Lock()


def _levels(
    variety: Variety | None, audience: Personal, members: Members, profiles: Profiles
) -> list[NodeLists]:
    """What variety leaves out, from the most to nothing. It spares what every list must have."""
    if variety is None:
        return [NodeLists.empty(len(members))]
    fixed = NodeLists.of([np.array(audience.plan.fixed_items)]).take(0 * members)
    seeds = NodeLists(np.arange(len(members) + 1), profiles.start).sparing([ANYWHERE])
    return variety.levels(members, NodeLists.union([fixed, seeds, profiles.featured or fixed]))


class _Found(NamedTuple):
    """Some lists, and the `place` in the batch of each one's owner."""

    lists: pa.Table
    place: Members

    @classmethod
    def joined(cls, parts: Sequence["_Found"]) -> "_Found":
        """In order of owner, and then of the parts."""
        if len(parts) == 1:
            return parts[0]
        places = np.concatenate([part.place for part in parts])
        order = np.argsort(places, kind="stable")
        return cls(pa.concat_tables(part.lists for part in parts).take(order), places[order])

    def items(self, count: int) -> NodeLists:
        """Of each owner's lists."""
        nodes = self.lists["nodes"]
        owners = self.place[np.array(pc.list_parent_indices(nodes))]
        return NodeLists.from_pairs(owners, np.array(pc.list_flatten(nodes)), count)


@dataclass(eq=False)
class BatchTask:
    """With `item_keys`, the lists get their reasons."""

    graph: Graph
    problem: Problem
    audience: Personal
    scorer: Scorer
    variety: Variety | None = None
    item_keys: pa.Array | None = None
    _search: BatchSearch | None = None

    def __call__(self, batch: range) -> tuple[pa.Table, Tally]:
        members = np.arange(batch.start, batch.stop)
        (lists, places), causes, gave_way = self._freshest(members)
        ranks = np.arange(1, len(places) + 1) - places.searchsorted(places)
        counts = np.bincount(places, minlength=len(members))
        unserved, is_left = {}, counts == 0
        for cause, applies in (causes | {NONE_FOUND: is_left}).items():
            unserved[cause], is_left = members[is_left & applies], is_left & ~applies
        short = np.count_nonzero((counts > 0) & (counts < self.audience.list_count))
        tally = Tally(unserved, short=int(short), less_fresh=int(gave_way.sum()))
        return with_column(lists, "rank", ranks), tally

    def _freshest(self, members: Members) -> tuple[_Found, Causes, Flags]:
        """Variety gives way, level by level, for each owner whom it would cost a published list."""
        profiles, wanted = self.audience.profiles(members), np.ones(len(members), np.int64)
        mixes, pending = self.audience.mixes(profiles), np.arange(len(members))
        if self.variety:
            wanted = self.variety.list_counts(members).clip(1, self.audience.list_count)
        parts, causes, gave_way = list[_Found](), Causes(), np.zeros(len(members), np.bool_)
        for level in _levels(self.variety, self.audience, members, profiles):
            own = [each.take(pending).excluding(level.take(pending)) for each in mixes]
            (lists, places), why = self._mixes(members[pending], own)
            counts = np.bincount(places, minlength=len(pending))
            is_done = (counts >= wanted[pending]) | (level.sizes[pending] == 0)
            parts.append(_Found(lists.filter(is_done[places]), pending[places[is_done[places]]]))
            for cause, applies in why.items():
                causes.setdefault(cause, np.zeros(len(members), np.bool_))[pending] = applies
            gave_way[pending] = (counts > 0) & (len(parts) > 1)
            if not len(pending := pending[~is_done]):
                break
        return _Found.joined(parts), causes, gave_way

    def _mixes(self, members: Members, mixes: list[Profiles]) -> tuple[_Found, Causes]:
        """One after another, so that they share no item, nor under `distinct_by` a version."""
        plan, (found, causes) = self.audience.plan, self._lists(members, mixes[0])
        for profiles in mixes[1:]:
            listed = found.items(len(members))
            if (groups := plan.book.duplicates(self.graph.node_count)) is not None:
                listed = listed.widened(groups)
            more, _ = self._lists(members, profiles.excluding(listed.sparing(plan.fixed_items)))
            found = _Found.joined([found, more])
        return found, causes

    def _lists(self, members: Members, profiles: Profiles) -> tuple[_Found, Causes]:
        search = self._prepared_search()
        near, scores = self.scorer.candidates(profiles, search.arcs)
        causes = dict(profiles.refusals)
        if self.audience.taste.is_scaled:
            causes[LEADS_NOWHERE] = near.sizes == 0
        is_refused = np.any([np.zeros(len(members), np.bool_), *causes.values()], axis=0)

        limits = profiles.excluded, profiles.known, profiles.known_share, profiles.before
        queries = Queries(profiles.start, near, scores, *limits)
        if profiles.featured:
            queries = queries._replace(own_counts=profiles.featured.sizes)
        paths = search.search(queries, np.flatnonzero(~is_refused))
        nodes = row_prefixes(paths.nodes, paths.length + 1)
        figures = {"rank": paths.rank, "ratio": paths.ratio, "is_exact": paths.bound == paths.score}
        figures["proof_scope"] = np.where(paths.is_among_candidates, "candidates", "graph")
        figures |= {"nodes": nodes, "step_weights": row_prefixes(paths.step_weights, paths.length)}
        if self.item_keys is not None:
            from recommender.lists.scoring.reasons import reasons  # compiled only where needed

            listed = NodeLists(np.array(nodes.offsets, np.int64), nodes.values.to_numpy().copy())
            because = reasons(listed, paths.query, profiles.liked, self.audience.taste, search.arcs)
            keys = self.item_keys.take(pa.array(because, mask=because < 0))
            figures["because_items"] = pa.ListArray.from_arrays(nodes.offsets, keys)
        owners = self.audience.owners(members[paths.query])
        columns = vars(paths) | figures | owners | {"algorithm": "auto", "is_fallback": False}
        found = _Found(from_columns(columns, len(paths.query)), paths.query)
        return found, causes | {NONE_EXISTS: paths.exhausted}

    def _prepared_search(self) -> BatchSearch:
        """Once in each process that works, since the index is larger than the graph."""
        audience = self.audience
        with _preparing:
            if self._search is None:
                self._search = BatchSearch(
                    self.graph,
                    self.problem,
                    audience.plan.settings.paths.effort,
                    has_lead_in=audience.has_lead_in,
                    joins_candidates=self.scorer.joins_candidates or audience.joins_candidates,
                )
            return self._search


@dataclass(eq=False)
class FallbackTask:
    """Gives fallback lists to a batch of members, names those served, and counts the less fresh."""

    graph: Graph
    fallback: Fallback
    audience: Personal
    variety: Variety | None = None
    _similarity: Similarity | None = None

    def __call__(self, members: Members) -> tuple[pa.Table, list[int], int]:
        with _preparing:
            similarity = self._similarity = self._similarity or Similarity(self.graph)
        audience, variety = self.audience, self.variety
        profiles, owners = audience.profiles(members), pa.table(audience.owners(members))
        levels = [profiles.excluding(own) for own in _levels(variety, audience, members, profiles)]
        published = variety.list_counts(members) if variety else 0 * members
        tables, served, less_fresh = [tabulate([])], [], 0
        for place, owner in enumerate(owners.to_pylist()):
            if owner.get("seed_item") is not None and profiles.start[place] < 0:
                continue  # nothing is known of it
            tries = (each.at(place, has_lead_in=audience.has_lead_in) for each in levels)
            wanted = min(published[place], audience.plan.settings.paths.top_k)
            paths, gave_way = first_with(
                wanted, (self.fallback.lists(own, similarity) for own in tries)
            )
            if paths:
                tables.append(tabulate(paths, owner, is_fallback=True))
                served.append(int(members[place]))
                less_fresh += gave_way
        return pa.concat_tables(tables).combine_chunks(), served, less_fresh
