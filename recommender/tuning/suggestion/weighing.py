"""For each use, how edges and items are weighed."""

from datetime import timedelta

import numpy as np

from recommender.tuning.options import Use
from recommender.tuning.suggestion.choice import (
    FIRM_ORDER,
    FIXED_ORDER,
    MANY_USERS,
    NO_MIN_WEIGHT,
    STRICT_ORDER,
    Choice,
    Choices,
    on_order,
)
from recommender.tuning.suggestion.survey import Survey

_RARE_ITEMS = {
    "cohesion.min_support": Choice(1, "for a rare item, one session is the best evidence"),
    **NO_MIN_WEIGHT,
    "cohesion.shrink": Choice(20, "steps out of rarely played items count for less"),
}


def weighing_for(survey: Survey, use: Use) -> Choices:
    """Settings for edges' weights and closeness. Unlike rules and sizes, `tune` changes them."""
    uses = {"radio": _radio, "mixes": _mixes, "continuation": _continuation, "next": _next}
    uses |= {"daily-mixes": _daily_mixes, "discover": _discover, "artist-radio": _artist_radio}
    return uses[use](survey)


def _likeliest_first(survey: Survey) -> Choices:
    """Where the order of playing is strict, steps count for more, or lists would run backwards."""
    is_strict = survey.has_playing_order and survey.order_agreement >= STRICT_ORDER
    closeness, discount = (20, 0.99) if is_strict else (40, 0.95)
    reason = f"how likely an item is counts {closeness} times a smooth step"
    return {
        "scores.closeness": Choice(
            closeness, f"{reason}: {on_order(survey)}" if is_strict else reason
        ),
        "scores.discount": Choice(
            discount, "a place counts this much of the last: likeliest first"
        ),
    }


def _radio(survey: Survey) -> Choices:
    return _current(survey) | _likeliest_first(survey)


def _continuation(survey: Survey) -> Choices:
    choices = _current(survey) | _likeliest_first(survey)
    choices["personal.memory"] = Choice(200, "how many of a playlist's last items count")
    if survey.has_playing_order:
        choices["personal.decay"] = Choice(0.9, "each earlier item counts this much of the next")
    return choices


def _artist_radio(survey: Survey) -> Choices:
    """Songs on heavy rotation follow everything, so a sum of many items' steps would be those."""
    company = {
        "cohesion.measure": Choice("cosine", "songs that share sessions, however often repeated"),
        **_RARE_ITEMS,
        "cohesion.max_neighbours": Choice(40, "enough to choose a list from"),
    }
    return company | _half_life(survey) | _likeliest_first(survey)


def _daily_mixes(survey: Survey) -> Choices:
    """Edges come from sessions, since whole histories would join the parts of a taste."""
    choices = _artist_radio(survey)
    choices["cohesion.max_neighbours"] = Choice(100, "each item keeps its heaviest edges")
    return choices | {"personal.memory": Choice(200, "how many of a part's latest items count")}


def _discover(survey: Survey) -> Choices:
    choices = _mixes(survey)
    choices["cohesion.damping"] = Choice(0.4, "hits weigh less, or everybody would get the same")
    choices.pop("personal.decay", None)
    return choices


def _current(survey: Survey) -> Choices:
    return _from_a_seed(survey) | _half_life(survey)


def _half_life(survey: Survey) -> Choices:
    if (days := survey.span.days) < 2 * 365:
        return {}
    reason = f"the plays span {days / 365:.0f} years, and tastes move on"
    return {"cohesion.half_life": Choice(timedelta(days=days // 4), reason)}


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
    if not survey.has_playing_order:
        return {
            "cohesion.measure": Choice("cosine", "the plays are in no order of playing"),
            **_RARE_ITEMS,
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
        "cohesion.reverse": Choice(reverse, f"the share for the other order: {on_order(survey)}"),
        **(unsmoothed if agreement >= FIXED_ORDER else {}),
        **_RARE_ITEMS,
        "cohesion.max_neighbours": Choice(40, "enough to choose a list from"),
    }


def _mixes(survey: Survey) -> Choices:
    users, own = survey.user_count, survey.items_per_user
    if users >= MANY_USERS:
        choices = {
            "cohesion.measure": Choice("slim", f"learns from the tastes of {users:,} users"),
            "cohesion.min_support": Choice(2, "one user alone makes no edge"),
            **NO_MIN_WEIGHT,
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
