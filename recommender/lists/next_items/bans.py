"""Users' bans and dislikes, in the form that `next_items` looks them up in."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
from scipy import sparse

from recommender.lists.feedback import Feedback


@dataclass(frozen=True, eq=False)
class Bans:
    """An item is banned for a user if the two share a subject: an item, or an attribute's value.

    So a user's ban of a genre is one entry, however many items have that genre.
    """

    user_keys: pa.Array
    of_users: sparse.csr_array[np.bool_]
    of_items: sparse.csr_array[np.bool_]

    @classmethod
    def of(cls, feedback: Feedback) -> Self | None:
        """Only the users who ban something, and the subjects that they ban."""
        bans = feedback.bans[: feedback.everyone]
        users, subjects = np.flatnonzero(np.diff(bans.indptr)), np.unique(bans.indices)
        if not len(users):
            return None
        of_items = feedback.holders[subjects].T.tocsr()
        return cls(feedback.user_keys.take(users), bans[users][:, subjects], of_items)
