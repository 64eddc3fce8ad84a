"""Hold a fifth of the plays out, so that what is counted on the rest can be tried on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from recommender.cohesion.sessions import Sessions

FOLDS = 5


@dataclass(frozen=True)
class Holdout:
    known: Sessions
    held_out: Sessions
    method: str


def divide(sessions: Sessions, *, per_user: bool) -> Holdout:
    """The latest fifth or, where plays have no times, a random one."""
    return next(folds(sessions, per_user=per_user))


def folds(sessions: Sessions, *, per_user: bool) -> Iterator[Holdout]:
    """Divisions that hold no play out twice.

    With times, each divides the known plays of the one before, so that none knows what came later.
    """
    part = _plays_of_each_user if per_user else _sessions
    for fold in range(FOLDS):
        holdout = part(sessions, fold if sessions.times is None else 0)
        yield holdout
        sessions = sessions if sessions.times is None else holdout.known


def _sessions(sessions: Sessions, fold: int) -> Holdout:
    if sessions.times is None:
        order, method = np.random.default_rng(0).permutation(len(sessions)), "a random fifth"
    else:
        starts = sessions.times[sessions.offsets[:-1]].view(np.int64)
        order, method = np.argsort(starts, kind="stable"), "the latest fifth"
    size, is_held_out = len(order) // FOLDS, np.zeros(len(sessions), np.bool_)
    is_held_out[order[::-1][fold * size : (fold + 1) * size]] = True
    method += " of the sessions"
    return Holdout(sessions.select(~is_held_out), sessions.select(is_held_out), method)


def _plays_of_each_user(sessions: Sessions, fold: int) -> Holdout:
    """Holding out whole sessions by date would leave few users on both sides."""
    owners = np.zeros(len(sessions), np.int32) if sessions.users is None else sessions.users
    users = owners.repeat(sessions.sizes)
    if sessions.times is None:
        moments, method = np.random.default_rng(0).permutation(len(users)), "a random fifth"
    else:
        moments, method = sessions.times.view(np.int64), "the latest fifth"
    first, end = np.searchsorted(users, users, "left"), np.searchsorted(users, users, "right")
    later, size = end - 1 - np.arange(len(users)), (end - first) // FOLDS
    is_held_out = np.zeros(len(users), np.bool_)
    is_held_out[np.lexsort((moments, users))] = (fold * size <= later) & (later < (fold + 1) * size)
    is_held_out &= users >= 0
    method += " of each user's plays"
    return Holdout(sessions.keep_plays(~is_held_out), sessions.keep_plays(is_held_out), method)
