"""The graph, size and number of lists for everyone, found by trying what the plays can fill."""

from collections.abc import Iterator
from functools import cache
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.edges import Edges
from recommender.cohesion.settings import CohesionSettings
from recommender.lists.rules.index import RuleIndex
from recommender.paths.item_graph import ItemGraph
from recommender.tuning.suggestion.capacity import disjoint_lists
from recommender.tuning.suggestion.choice import (
    FIRM_ORDER,
    LONGEST_PLAYLIST,
    MANY_USERS,
    NO_MIN_WEIGHT,
    SIZE,
    SOME_ORDER,
    Choice,
    Choices,
    on_order,
    section,
)
from recommender.tuning.suggestion.survey import Survey
from recommender.wording import counted

MOST_PLAYLISTS = 10
SEVERAL_PLAYLISTS = 3
ROOM_TO_RENEW = 2  # times as many lists as are published


class _Plan(NamedTuple):
    is_in_order: bool
    support: int
    size: int


def playlist_choices(survey: Survey, index: RuleIndex) -> Choices:
    """The strictest graph that still fills several lists with room to renew them, or fewer."""

    @cache
    def edges(is_in_order: bool, support: int) -> Edges:
        settings = section(_overlap(survey, is_in_order, support), "cohesion")
        return cohesion_edges(survey.sessions, CohesionSettings(**settings))

    @cache
    def capacity(plan: _Plan) -> int:
        # Filtering one graph saves a build for each support, and can only underestimate the edges.
        all_edges = edges(plan.is_in_order, min(plan.support, 2))
        kept = all_edges.take(all_edges.supports >= plan.support)
        is_directed = "cohesion.directed" in _overlap(survey, plan.is_in_order, plan.support)
        graph = ItemGraph.from_edges(survey.catalogue.keys, kept, directed=is_directed).graph
        return disjoint_lists(graph, index, plan.size, ROOM_TO_RENEW * MOST_PLAYLISTS)

    attested, others = _plans(survey)
    roomy = ROOM_TO_RENEW * SEVERAL_PLAYLISTS
    several = (p for least in (roomy, SEVERAL_PLAYLISTS) for p in attested if capacity(p) >= least)
    plan = next(chain(several, filter(capacity, attested + others)), others[0])
    count = max(capacity(plan) // ROOM_TO_RENEW, min(capacity(plan), SEVERAL_PLAYLISTS), 1)
    choices = _overlap(survey, plan.is_in_order, plan.support) | {
        "paths.size": Choice(plan.size, "items per list: what the plays can fill"),
        "paths.top_k": Choice(count, f"a trial found {counted(capacity(plan), 'such list')}"),
        "paths.aggregate": Choice("min", "judge a list by its weakest step; a sum forgives a leap"),
        "paths.time_limit": Choice(30, "seconds of search"),
    }
    if count > 1:
        choices["rules.max_overlap"] = Choice(0, "lists that share no item are different scenes")
    return choices


def _plans(survey: Survey) -> tuple[list[_Plan], list[_Plan]]:
    """The plans to try, best first, in two lists.

    The first has the full sizes with a support of 2 or more, and the second the rest. In each,
    graphs of nearby plays come before those of whole sessions. The latter serve histories of
    albums, where nearby songs share an artist and the cap on artists leaves no step to take.
    """

    def plans(supports: list[int], sizes: list[int]) -> Iterator[_Plan]:
        orders = [True, False] if survey.has_playing_order else [False]
        return (_Plan(*each) for each in product(orders, supports, sizes))

    longest = int(np.clip(survey.usual_session_size // 5 * 5, SIZE, LONGEST_PLAYLIST))
    full = sorted({longest, SIZE}, reverse=True)
    return (
        [*plans([10, 5, 3], full), *plans([2], full)],
        [*plans([2], [8, 6, 5, 4]), *plans([1], [SIZE, 8, 6, 5, 4, 3, 2])],
    )


def _overlap(survey: Survey, is_in_order: bool, support: int) -> Choices:
    choices = {
        "cohesion.measure": Choice("dice", "the share of their sessions that two items share")
    }
    if is_in_order:
        window = 5 if survey.order_agreement >= FIRM_ORDER else 10
        choices["cohesion.window"] = Choice(window, "pair only items played this close together")
        if survey.order_agreement >= SOME_ORDER:
            choices["cohesion.directed"] = Choice(True, on_order(survey))
    reason = "sessions behind each step" if support > 1 else "too few pairs recur to ask for more"
    choices["cohesion.min_support"] = Choice(support, reason)
    if support > 1 and MANY_USERS <= survey.user_count < len(survey.sessions):
        choices["cohesion.min_users"] = Choice(2, "one person on repeat makes no edge")
    usual = survey.usual_popularity
    reason = f"a usual play's item is in {counted(usual, 'session')}; rarer ones weigh less"
    return choices | {
        **NO_MIN_WEIGHT,
        "cohesion.shrink": Choice(int(np.clip(2 * usual, 10, 50)), reason),
        "cohesion.max_neighbours": Choice(100, "each item keeps its heaviest edges"),
    }
