"""Fill a list with the most fitting items that the rules allow, in the order that flows best.

Items rank by their edges from the seed or the user's latest plays, then by shared attributes, then
by their edges from the items so found, and at last by popularity. The best of them are joined into
a complete graph for the usual search, which therefore enforces the rules here too.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from recommender.lists.fallback.content import ContentSimilarity
from recommender.lists.inputs import Inputs
from recommender.lists.plan import anchors
from recommender.lists.profiles import Profile
from recommender.lists.rules.index import RuleIndex
from recommender.lists.similarity import Nodes, Similarity
from recommender.paths.auto.answers import aggregated, per_step
from recommender.paths.auto.batch.queries import Queries
from recommender.paths.auto.batch.search import BatchSearch
from recommender.paths.graph import Graph
from recommender.paths.node_lists import ANYWHERE, NodeLists
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath
from recommender.paths.rules import Rules, whole_share

ALGORITHM = "fallback"
LATEST_PLAYS = 10
ALIKE_TO_FOLLOW = 5
MOST_SPARE_ITEMS = 200
# Enough popular items of each capped group are kept for this many lists: a user may know some.
_LISTS_PER_GROUP = 20


class Fallback:
    def __init__(self, inputs: Inputs, problem: Problem) -> None:
        self._problem, self._is_directed = problem, inputs.graph.directed
        self._index = index = RuleIndex(problem.rules or Rules(), len(inputs.catalogue))
        order = np.argsort(-inputs.popularity, kind="stable").astype(np.int32)
        offered = index.allowed if inputs.is_private is None else index.allowed & ~inputs.is_private
        self._allowed = allowed = order[offered[order]]
        self._content = ContentSimilarity(inputs.catalogue, allowed)
        self._popular = self._thinned(allowed)
        self._has_least = any(budget.least for budget in index.rules.budgets)
        self._by_cost = [  # the cheapest first and, for a least, the dearest too
            self._thinned(allowed[np.argsort(sign * budget.costs[allowed], kind="stable")])
            for budget in index.rules.budgets
            for sign in ((1, -1) if budget.least else (1,))
        ]

    def lists(self, profile: Profile, similarity: Similarity) -> tuple[RankedPath, ...]:
        """None only if the rules, or too small a catalogue, leave no list among the items tried."""
        problem = (
            self._problem if profile.seed is None else replace(self._problem, start=profile.seed)
        )
        ends = anchors(problem)
        is_excluded = np.isin([end for end in ends if end != profile.seed], profile.excluded).any()
        is_barred = is_excluded or not self._may_list(profile, ends).all()
        is_barred |= profile.featured is not None and not len(profile.featured)
        if is_barred or len(set(ends)) < len(ends):
            return ()
        latest = profile.liked[:LATEST_PLAYS] if profile.seed is None else ()
        liked = np.array([*ends, *latest], np.int32)
        required = np.setdiff1d(self._index.rules.required, profile.excluded).astype(int).tolist()
        featured = [] if profile.featured is None else profile.featured.tolist()
        featured = [node for node in featured if node not in profile.excluded]
        ends = list(dict.fromkeys([*ends, *required, *featured]))
        # Items within the caps may still allow no order that keeps them apart, or miss a total.
        lists = problem.top_k + bool(self._index.gaps.any()) + self._has_least
        count = problem.length + 1 + min(problem.length * (lists - 1), MOST_SPARE_ITEMS)
        best = self._pick(self._ranked(liked, similarity), ends, profile, count)
        if paths := self._search(best, problem, profile, similarity):
            return paths
        # Budgets, or items in several groups, can rule out all lists of the best.
        by_cost = (self._pick(order, ends, profile, count) for order in self._by_cost)
        allowed = self._allowed[self._may_list(profile, self._allowed)]
        spread = allowed[:: len(allowed) // MOST_SPARE_ITEMS + 1]
        wider = chain(best, *by_cost, np.setdiff1d(spread, profile.excluded))
        return self._search(list(dict.fromkeys(map(int, wider))), problem, profile, similarity)

    def _may_list(self, profile: Profile, nodes: Nodes | list[int]) -> NDArray[np.bool_]:
        allowed, classes = self._index.allowed[nodes], self._index.rules.classes
        if classes is not None and profile.value_class is not None:
            allowed &= classes[nodes] == profile.value_class
        return allowed

    def _thinned(self, order: Nodes) -> Nodes:
        lists = _LISTS_PER_GROUP * self._problem.top_k
        return np.fromiter(self._index.within_caps(order, lists), np.int32)

    def _ranked(self, liked: Nodes, similarity: Similarity) -> Iterator[int]:
        yield from _following(liked, similarity)
        alike = self._content.alike(liked)
        yield from alike
        yield from _following(alike[:ALIKE_TO_FOLLOW], similarity)
        yield from self._popular

    def _pick(
        self, ranked: Iterable[int], ends: list[int], profile: Profile, count: int
    ) -> list[int]:
        """The ends and included items, and the first that may join them."""
        lists, known = self._problem.top_k, set(profile.known.tolist())

        def usable() -> Iterator[int]:
            seen = {*ends, *profile.excluded.tolist()}
            room_for_known = whole_share(profile.known_share, self._problem.length + 1) * lists
            classes, own_class = self._index.rules.classes, profile.value_class
            if classes is not None and own_class is None and ends:
                own_class = classes[ends[0]]
            yield from ends
            for node in map(int, ranked):
                if node in seen or not self._index.allowed[node]:
                    continue
                if classes is not None:
                    own_class = classes[node] if own_class is None else own_class
                    if classes[node] != own_class:
                        continue
                if node not in known or room_for_known > 0:
                    room_for_known -= node in known
                    seen.add(node)
                    yield node

        picked = islice(self._index.within_caps(usable(), lists), count)
        return list(dict.fromkeys([*ends, *picked]))

    def _search(
        self, ranked: list[int], problem: Problem, profile: Profile, similarity: Similarity
    ) -> tuple[RankedPath, ...]:
        if len(ranked) <= problem.lengths[0] or not self._may_list(profile, ranked).all():
            return ()
        # The playlist's end joins the graph, for spacing and for a step that a budget pays.
        pays_edges = any(budget.counts_edges for budget in self._index.rules.budgets)
        lead_in = [profile.lead_in] if pays_edges and profile.lead_in is not None else []
        count = len(ranked)
        ranked = list(dict.fromkeys([*ranked, *lead_in, *profile.before.tolist()]))
        nodes, places = np.array(ranked, np.int32), np.arange(len(ranked), dtype=np.int32)
        weights, rules = similarity.among(nodes), self._index.among(nodes)
        unit = float(weights.max()) or 1.0
        flow = weights
        if not pays_edges:
            # Where no edge says better, items follow each other by rank.
            flow = weights + 1e-3 * unit / (1 + np.abs(places[:, None] - places))
        is_directed = self._is_directed or len(profile.before) > 0  # spacing then has a direction
        compare = np.not_equal if is_directed else np.less
        sources, targets = np.array(np.nonzero(compare(places[:, None], places)), np.int32)
        graph = Graph(len(nodes), sources, targets, flow[sources, targets], is_directed)
        start, end = (None if n is None else ranked.index(n) for n in (problem.start, problem.end))
        # A rank is worth two edges, so that flow decides the order and seldom the items.
        scores = 2 * unit * np.arange(len(nodes), 0, -1, dtype=np.float64)
        rules = replace(rules, scores=scores, allowed=None, discount=1.0)
        small = replace(problem, aggregate="sum", start=start, end=end, rules=rules)
        query = Queries(
            start=np.full(1, ranked.index(*lead_in) if lead_in else ANYWHERE, np.int32),
            candidates=NodeLists.of([places[:count]]),
            scores=np.zeros(count),
            excluded=NodeLists.of([places[count:]]),
            capped=NodeLists.of([places[np.isin(nodes, profile.known)]]),
            cap_share=profile.known_share,
            before=NodeLists.of([np.array([ranked.index(node) for node in profile.before])]),
        )
        if profile.featured is not None:
            query = query._replace(own_counts=np.array([len(profile.featured)]))
        found = BatchSearch(graph, small, has_lead_in=bool(lead_in)).search(query).of(0)
        return tuple(self._unproven(list(path.nodes), nodes, weights) for path in found.paths)

    def _unproven(
        self, places: list[int], nodes: Nodes, weights: NDArray[np.float64]
    ) -> RankedPath:
        steps = tuple(float(weights[step]) for step in pairwise(places))
        score = weight = aggregated(list(steps), self._problem.aggregate)
        if self._problem.min_length is not None:
            score = per_step(np.array([weight]), np.array([len(steps)]), self._problem.aggregate)[0]
        listed = tuple(nodes[places].tolist())
        return RankedPath(listed, steps, weight, score, math.inf, False, ALGORITHM)


def _following(items: Nodes, similarity: Similarity) -> Nodes:
    """What these items' edges lead to, by the sum of those edges."""
    if not len(items):
        return items
    targets, weights = map(np.concatenate, zip(*map(similarity.neighbours, items), strict=True))
    nodes, entries = np.unique(targets, return_inverse=True)
    return np.asarray(nodes[np.argsort(-np.bincount(entries, weights), kind="stable")], np.int32)
