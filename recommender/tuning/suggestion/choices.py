"""Which settings to start a job with. Each is a dotted key, with its value and a reason."""

from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from itertools import chain, islice, product
from typing import Any, NamedTuple

import numpy as np

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.edges import Edges
from recommender.cohesion.settings import CohesionSettings
from recommender.errors import InputError, RecommenderError
from recommender.lists.ranker.trees import lightgbm
from recommender.lists.rules.groups import artist_attributes
from recommender.lists.rules.index import RuleIndex
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.rules.settings import RuleSettings
from recommender.paths.item_graph import ItemGraph
from recommender.tuning.options import Use
from recommender.tuning.suggestion.capacity import disjoint_lists
from recommender.tuning.suggestion.survey import Survey
from recommender.wording import counted

SIZE = 10
LONGEST_PLAYLIST = 20
MOST_PLAYLISTS = 10
SEVERAL_PLAYLISTS = 3
PER_ARTIST = 2
ARTIST_GAP = 3
MANY_USERS = 100
LEAST_SESSIONS_TO_LEARN, LEAST_PLAYS_TO_LEARN = 500, 10_000
NEARLY_ALL = 0.9
# Thresholds on `Survey.order_agreement`, where 0.5 is chance.
SOME_ORDER = 0.525
FIRM_ORDER = 0.6
STRICT_ORDER = 0.675
FIXED_ORDER = 0.75


class Choice(NamedTuple):
    value: Any
    reason: str


Choices = dict[str, Choice]

_FALLBACK = {"paths.fallback": Choice(True, "where no list is found, fill one by other means")}
_GAP = {"paths.gap": Choice(0.02, "stop once a list is proven within 2% of the best")}
_NO_MIN_WEIGHT = {"cohesion.min_weight": Choice(0, "max_neighbours limits the graph instead")}
_PER = {
    "radio": {"paths.per": Choice("item", "a list that starts at each item")},
    "mixes": {"paths.per": Choice("user", "a list for each user")},
    "continuation": {"paths.per": Choice("session", "more items for each saved playlist")},
    "next": {"paths.per": Choice("request", "no lists: publish the graph, for next_items")},
}


def starting_choices(use: Use) -> Choices:
    """Settings for when the plays cannot be read. They need no order, time or attribute."""
    graph = {
        "cohesion.shrink": Choice(20, "two chance meetings of rare items are not a strong bond"),
        **_NO_MIN_WEIGHT,
        "cohesion.max_neighbours": Choice(100, "each item keeps its heaviest edges"),
    }
    if use == "next":
        return graph | _PER[use]
    return graph | {"paths.size": Choice(SIZE, "items per list")} | _PER.get(use, _GAP) | _FALLBACK


def choices_for(survey: Survey, use: Use) -> Choices:
    if use == "mixes" and not survey.user_count:
        raise InputError("--for mixes needs plays with users, and these have none.")
    if use == "continuation" and survey.sessions.keys is None:
        raise InputError("--for continuation needs plays with sessions, and these have none.")
    if use == "next":
        return _PER[use] | weighing_for(survey, use) | _known_only(survey)
    rules, index = _rules(survey)
    if use == "playlists":
        return _playlists(survey, index) | _GAP | _FALLBACK | rules
    size = _room(index, SIZE)
    reason = "items per list" if size == SIZE else "all that the items played can fill"
    paths = {"paths.size": Choice(max(size, 2), reason), **_PER[use], **_FALLBACK}
    wishes = {"personal.new_share": _new_share(survey, size)} if use == "mixes" else {}
    return paths | weighing_for(survey, use) | _ranker(survey, use) | wishes | rules


def weighing_for(survey: Survey, use: Use) -> Choices:
    """Settings for edges' weights and closeness. Unlike rules and sizes, `tune` changes them."""
    uses = {"radio": _radio, "mixes": _mixes, "continuation": _continuation, "next": _next}
    return uses[use](survey)


def _likeliest_first(survey: Survey) -> Choices:
    """Where the order of playing is strict, steps count for more, or lists would run backwards."""
    is_strict = survey.has_playing_order and survey.order_agreement >= STRICT_ORDER
    closeness, discount = (20, 0.97) if is_strict else (40, 0.95)
    reason = f"how likely an item is counts {closeness} times a smooth step"
    return {
        "scores.closeness": Choice(
            closeness, f"{reason}: {_on_order(survey)}" if is_strict else reason
        ),
        "scores.discount": Choice(
            discount, "a place counts this much of the last: likeliest first"
        ),
    }


def _ranker(survey: Survey, use: Use) -> Choices:
    owners = survey.user_count if use == "mixes" else len(survey.sessions)
    least = MANY_USERS if use == "mixes" else LEAST_SESSIONS_TO_LEARN
    if owners < least or len(survey.sessions.items) < LEAST_PLAYS_TO_LEARN:
        return {}
    try:
        lightgbm()
    except RecommenderError:
        return {"scores.ranker": Choice(False, "it needs the OpenMP runtime, such as libgomp1")}
    choices = {"scores.ranker": Choice(True, "learn what comes next, if it wins on held-out plays")}
    if use == "radio":
        choices["paths.candidates"] = Choice(40, "more would take longer, and gain nothing")
    return choices


def _known_only(survey: Survey) -> Choices:
    # An imported file that describes only some of the items does not say which are available.
    if survey.is_curated or survey.catalogue.is_described.mean() >= NEARLY_ALL:
        return {"rules.known_only": Choice(True, "only items that the catalogue lists")}
    return {}


def _rules(survey: Survey) -> tuple[Choices, RuleIndex]:
    catalogue, known = survey.catalogue, _known_only(survey)

    def indexed(others: Choices) -> tuple[Choices, RuleIndex]:
        choices = known | others
        book = compile_rules(
            RuleSettings(**_section(choices, "rules")), catalogue, range(2, LONGEST_PLAYLIST + 1)
        )
        return choices, RuleIndex(book.rules(None), len(catalogue))

    names = artist_attributes(catalogue)
    if not names:
        return indexed({})
    distinct = {}
    if catalogue.has("title"):
        reason = "not the live and the studio cut together"
        distinct = {"rules.distinct_by": Choice([names[0], "title"], reason)}
    cap = Choice({names[0]: PER_ARTIST}, "or the heaviest lists are whole albums")
    capped, index = indexed({"rules.max_per": cap} | distinct)
    # With only one or two artists, the cap would leave room for four songs at most. Then drop it.
    least = min(3 * PER_ARTIST, len(catalogue))
    if _room(index, least) < least:
        return indexed(distinct)
    # A gap of g needs at least g + 1 artists. Asking for 3g leaves the search some choice.
    artists = _room(index, 4 * ARTIST_GAP * PER_ARTIST) // PER_ARTIST
    if not (gap := min(ARTIST_GAP, artists // 3)):
        return capped, index
    spacing = Choice({names[0]: gap}, "other items between two of one artist")
    return indexed({"rules.max_per": cap, "rules.spacing": spacing} | distinct)


def _room(index: RuleIndex, most: int) -> int:
    """How many items, up to `most`, the caps let one list hold."""
    return len(list(islice(index.within_caps(range(len(index.allowed))), most)))


def _radio(survey: Survey) -> Choices:
    return _current(survey) | _likeliest_first(survey)


def _continuation(survey: Survey) -> Choices:
    choices = _current(survey) | _likeliest_first(survey)
    choices["personal.memory"] = Choice(200, "how many of a playlist's last items count")
    if survey.has_playing_order:
        choices["personal.decay"] = Choice(0.9, "each earlier item counts this much of the next")
    return choices


def _current(survey: Survey) -> Choices:
    choices = _from_a_seed(survey)
    if (days := survey.span.days) >= 2 * 365:
        reason = f"the plays span {days / 365:.0f} years, and tastes move on"
        choices["cohesion.half_life"] = Choice(timedelta(days=days // 4), reason)
    return choices


def _next(survey: Survey) -> Choices:
    choices, share = _from_a_seed(survey), survey.repeat_share_in_sessions
    choices["cohesion.max_neighbours"] = Choice(100, "as many as next_items reads of each play")
    if survey.has_playing_order:
        choices["cohesion.decay"] = Choice(0.7, "the very next plays count most")
        smoothing = Choice(20, "rare items borrow from their neighbours")
        choices.setdefault("cohesion.smoothing", smoothing)
        choices["cohesion.damping"] = Choice(0.2, "hits weigh less")
        choices["next.learn"] = Choice(True, "fit the score, and use it if it beats the plain one")
    return choices | {
        "next.decay": Choice(0.7, "each earlier play counts this much of the next"),
        "next.repeat_bonus": Choice(
            round(share, 2), f"{share:.0%} of plays repeat one of their session"
        ),
    }


def _from_a_seed(survey: Survey) -> Choices:
    shared = {
        "cohesion.min_support": Choice(1, "for a rare item, one session is the best evidence"),
        **_NO_MIN_WEIGHT,
        "cohesion.shrink": Choice(20, "steps out of rarely played items count for less"),
    }
    if not survey.has_playing_order:
        return {
            "cohesion.measure": Choice("cosine", "the plays are in no order of playing"),
            **shared,
            "cohesion.max_neighbours": Choice(100, "each item keeps its heaviest edges"),
        }
    agreement = survey.order_agreement
    reverse = round(float(np.interp(agreement, [0.5, 0.7], [0.7, 0.1])), 1)
    window = 10 if agreement >= FIRM_ORDER else 20
    # Smoothing lends an item its neighbours' steps, which skip ahead in an order that never varies.
    unsmoothed = {"cohesion.smoothing": Choice(0, "borrowed steps would scramble so firm an order")}
    return {
        "cohesion.measure": Choice("transition", "what tends to follow what"),
        "cohesion.window": Choice(window, "how many places ahead to look"),
        "cohesion.reverse": Choice(reverse, f"the share for the other order: {_on_order(survey)}"),
        **(unsmoothed if agreement >= FIXED_ORDER else {}),
        **shared,
        "cohesion.max_neighbours": Choice(40, "enough to choose a list from"),
    }


def _mixes(survey: Survey) -> Choices:
    users, own = survey.user_count, survey.items_per_user
    if users >= MANY_USERS:
        choices = {
            "cohesion.measure": Choice("slim", f"learns from the tastes of {users:,} users"),
            "cohesion.min_support": Choice(2, "one user alone makes no edge"),
            **_NO_MIN_WEIGHT,
            "cohesion.shrink": Choice(
                int(np.clip(round(own, -1), 20, 500)), f"a user has {own:,.0f} items on average"
            ),
            "cohesion.damping": Choice(0.1, "hits weigh a little less"),
            "cohesion.max_neighbours": Choice(200, "each item is foretold from this many"),
        }
    else:
        choices = _from_a_seed(survey)
    choices |= _likeliest_first(survey)
    choices["personal.memory"] = Choice(200, "how many of a user's latest items count")
    if survey.sessions.times is not None:
        choices["personal.decay"] = Choice(0.9, "each earlier play counts this much of the next")
    return choices


def _new_share(survey: Survey, size: int) -> Choice:
    if survey.sessions.item_count - survey.items_per_user < 2 * size:
        return Choice(0, "too few items are new to anyone")
    if survey.repeat_share < 0.01:
        return Choice(1, "users do not come back to an item")
    return Choice(0.5, f"{survey.repeat_share:.0%} of plays are repeats, so mix known and new")


class _Plan(NamedTuple):
    is_in_order: bool
    support: int
    size: int


def _playlists(survey: Survey, index: RuleIndex) -> Choices:
    """The strictest graph that still fills several lists or, failing that, one."""

    @cache
    def edges(is_in_order: bool, support: int) -> Edges:
        settings = _section(_overlap(survey, is_in_order, support), "cohesion")
        return cohesion_edges(survey.sessions, CohesionSettings(**settings))

    @cache
    def capacity(plan: _Plan) -> int:
        # Filtering one graph saves a build for each support, and can only underestimate the edges.
        all_edges = edges(plan.is_in_order, min(plan.support, 2))
        kept = all_edges.take(all_edges.supports >= plan.support)
        is_directed = "cohesion.directed" in _overlap(survey, plan.is_in_order, plan.support)
        graph = ItemGraph.from_edges(survey.catalogue.keys, kept, directed=is_directed).graph
        return disjoint_lists(graph, index, plan.size, MOST_PLAYLISTS)

    attested, others = _plans(survey)
    several = (plan for plan in attested if capacity(plan) >= SEVERAL_PLAYLISTS)
    plan = next(chain(several, filter(capacity, attested + others)), others[0])
    count = max(capacity(plan), 1)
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
            choices["cohesion.directed"] = Choice(True, _on_order(survey))
    reason = "sessions behind each step" if support > 1 else "too few pairs recur to ask for more"
    choices["cohesion.min_support"] = Choice(support, reason)
    if support > 1 and MANY_USERS <= survey.user_count < len(survey.sessions):
        choices["cohesion.min_users"] = Choice(2, "one person on repeat makes no edge")
    usual = survey.usual_popularity
    reason = f"a usual play's item is in {counted(usual, 'session')}; rarer ones weigh less"
    return choices | {
        **_NO_MIN_WEIGHT,
        "cohesion.shrink": Choice(int(np.clip(2 * usual, 10, 50)), reason),
        "cohesion.max_neighbours": Choice(100, "each item keeps its heaviest edges"),
    }


def _on_order(survey: Survey) -> str:
    return f"pairs keep their order {survey.order_agreement:.0%} of the time"


def _section(choices: Choices, name: str) -> dict[str, Any]:
    prefix = f"{name}."
    return {k.removeprefix(prefix): c.value for k, c in choices.items() if k.startswith(prefix)}
