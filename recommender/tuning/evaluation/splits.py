"""Which plays are held out.

The test split is a fifth of the data. The validation split is a fifth of what is left, and its
lists are made without either, so settings chosen on it have never seen the test split.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from recommender.cohesion.sessions import Sessions
from recommender.lists.audiences.trials import Trials, as_openings, known_plays
from recommender.lists.inputs import History
from recommender.lists.next_items import MOST_ITEMS
from recommender.tuning.options import Split

HELD_OUT_SHARE = 0.2

OPENINGS_PER_SESSION = 20


@dataclass(frozen=True)
class Holdout:
    known: Sessions
    held_out: Sessions
    method: str


def hold_out(sessions: Sessions, split: Split, *, per_user: bool) -> Holdout:
    divide = _last_plays_of_each_user if per_user else _last_sessions
    test = divide(sessions)
    return test if split == "test" else divide(test.known)


def sampled(holdout: Holdout, most_plays: int, *, per_user: bool) -> Holdout:
    """Cut the known plays to about `most_plays`, by keeping random sessions or random users."""
    known, held_out = holdout.known, holdout.held_out
    if len(known.items) <= most_plays:
        return holdout
    rng, share = np.random.default_rng(0), most_plays / len(known.items)
    if not per_user:
        return replace(holdout, known=known.select(rng.random(len(known)) < share))
    assert known.users is not None
    assert held_out.users is not None
    users = rng.permutation(np.unique(known.users))
    users = users[: math.ceil(share * len(users))]
    is_known, is_held_out = np.isin(known.users, users), np.isin(held_out.users, users)
    return Holdout(known.select(is_known), held_out.select(is_held_out), holdout.method)


def _last_sessions(sessions: Sessions) -> Holdout:
    if sessions.times is None:
        order, method = np.random.default_rng(0).permutation(len(sessions)), "a random fifth"
    else:
        starts = sessions.times[sessions.offsets[:-1]].view(np.int64)
        order, method = np.argsort(starts, kind="stable"), "the latest fifth"
    is_held_out = np.zeros(len(sessions), np.bool_)
    is_held_out[order[len(order) - math.floor(HELD_OUT_SHARE * len(order)) :]] = True
    method += " of the sessions"
    return Holdout(sessions.select(~is_held_out), sessions.select(is_held_out), method)


def _last_plays_of_each_user(sessions: Sessions) -> Holdout:
    """Holding out whole sessions by date would leave few users on both sides."""
    assert sessions.users is not None
    users = sessions.users.repeat(sessions.sizes)
    if sessions.times is None:
        moments, method = np.random.default_rng(0).permutation(len(users)), "a random fifth"
    else:
        moments, method = sessions.times.view(np.int64), "the latest fifth"
    first, end = np.searchsorted(users, users, "left"), np.searchsorted(users, users, "right")
    plays_to_come = end - np.arange(len(users))
    is_held_out = np.zeros(len(users), np.bool_)
    is_held_out[np.lexsort((moments, users))] = plays_to_come <= HELD_OUT_SHARE * (end - first)
    is_held_out &= users >= 0
    method += " of each user's plays"
    return Holdout(sessions.keep_plays(~is_held_out), sessions.keep_plays(is_held_out), method)


def next_item_trials(known: History, held_out: Sessions, sample: int) -> Trials:
    """Some prefixes of each held-out session, each with the item played next."""
    rng = np.random.default_rng(0)
    cases = [
        (played[max(place - MOST_ITEMS, 0) : place], frozenset([int(played[place])]), session)
        for session, played in known_plays(known, held_out, sample)
        for place in rng.permutation(np.arange(1, len(played)))[:OPENINGS_PER_SESSION]
    ]
    return as_openings(known, cases)
