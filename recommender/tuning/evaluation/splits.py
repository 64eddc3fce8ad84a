"""Which plays are held out.

The test split is a fifth of the data. The validation split is a fifth of what is left, and its
lists are made without either, so settings chosen on it have never seen the test split.
"""

import math
from dataclasses import replace

import numpy as np

from recommender.cohesion.sessions import Sessions
from recommender.lists.holdout import Holdout, divide
from recommender.tuning.options import Split


def hold_out(sessions: Sessions, split: Split, *, per_user: bool) -> Holdout:
    test = divide(sessions, per_user=per_user)
    return test if split == "test" else divide(test.known, per_user=per_user)


def sampled(holdout: Holdout, most_plays: int, *, per_user: bool) -> Holdout:
    """Cut the known plays to about `most_plays`, by keeping random sessions or random users."""
    known, held_out = holdout.known, holdout.held_out
    if len(known.items) <= most_plays:
        return holdout
    rng, share = np.random.default_rng(0), most_plays / len(known.items)
    if not per_user or known.users is None:
        return replace(holdout, known=known.select(rng.random(len(known)) < share))
    assert held_out.users is not None
    users = rng.permutation(np.unique(known.users))
    users = users[: math.ceil(share * len(users))]
    is_known, is_held_out = np.isin(known.users, users), np.isin(held_out.users, users)
    return Holdout(known.select(is_known), held_out.select(is_held_out), holdout.method)
