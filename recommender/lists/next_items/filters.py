"""What `next_items` needs of a run, besides its graph."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.lists.feedback import Feedback
from recommender.lists.inputs import History
from recommender.lists.next_items.bans import Bans
from recommender.lists.next_items.spacing import Spacing
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.rules.settings import FILTERS, RuleSettings
from recommender.lists.settings import ListSettings

MOST_ITEMS = 1_000  # that a call returns, that it reads of a history, and that it excludes
MOST_IN_RESERVE = 10_000


@dataclass(frozen=True, eq=False)
class ItemGroups:
    """For calls under bans or spacing. Items are numbered as in `keys`, which begin with the nodes.

    Such a call may pass over many popular items, so it fills up from the longer `reserve`.
    """

    keys: pa.Array
    reserve: NDArray[np.int64]
    bans: Bans | None
    spacing: Spacing | None

    @classmethod
    def of(
        cls, keys: pa.Array, popular: NDArray[np.int64], bans: Bans | None, spacing: Spacing | None
    ) -> Self:
        """After MOST_ITEMS of one genre or artist, the others get their turn.

        Or one ban, or one gap, could rule out the whole reserve.
        """
        turns = np.zeros(len(popular), np.int64)
        for members in (bans.of_items if bans else None, spacing.members if spacing else None):
            if members is not None:
                turns = np.maximum(turns, _most_ahead(members[popular]) // MOST_ITEMS)
        return cls(keys, popular[np.argsort(turns, kind="stable")][:MOST_IN_RESERVE], bans, spacing)


@dataclass(frozen=True, eq=False)
class ItemFilters:
    """By node, what any call may return; and of those, enough most played to fill one."""

    allowed: NDArray[np.bool_]
    popular: NDArray[np.int64]
    groups: ItemGroups | None = None

    @classmethod
    def of(
        cls,
        settings: ListSettings,
        catalogue: Catalogue,
        plays: NDArray[np.int64],
        feedback: pa.Table | None = None,
        history: History | None = None,
    ) -> Self:
        """`plays` has a count for each node, or 0 if it must not fill up an answer.

        The catalogue may go on beyond the nodes. `history` says whose job this is.
        """
        rules, bans = settings.rules, None
        names = FILTERS if feedback is None else (*FILTERS, "distinct_by")
        obeyed = RuleSettings(**{name: getattr(rules, name) for name in names})
        book = compile_rules(obeyed, catalogue, sizes=range(0))
        allowed = book.allowed_items(len(catalogue))
        if feedback is not None:
            listeners = history.user_keys if history else pa.array([], pa.string())
            is_one_person = bool(history and history.is_one_log)
            said = Feedback.of(feedback, catalogue, book, listeners, is_one_person=is_one_person)
            allowed[said.banned(np.array([said.everyone])).node] = False
            bans = Bans.of(said)
        allowed = allowed[: len(plays)]
        filters = cls.among(allowed, plays)
        spacing = Spacing.of(rules, catalogue) if settings.next.spacing else None
        if not (bans or spacing):
            return filters
        groups = ItemGroups.of(catalogue.keys, _most_played(allowed, plays), bans, spacing)
        return replace(filters, groups=groups)

    @classmethod
    def among(cls, allowed: NDArray[np.bool_], plays: NDArray[np.int64]) -> Self:
        return cls(allowed, _most_played(allowed, plays)[: 3 * MOST_ITEMS])


def _most_played(allowed: NDArray[np.bool_], plays: NDArray[np.int64]) -> NDArray[np.int64]:
    order = np.argsort(-plays, kind="stable")
    return order[allowed[order] & (plays[order] > 0)]


def _most_ahead(members: sparse.csr_array[np.bool_]) -> NDArray[np.int64]:
    """For each row, the most earlier rows that any one of its columns has."""
    columns, most = members.tocsc().sorted_indices(), np.zeros(members.shape[0], np.int64)
    ahead = np.arange(columns.nnz) - columns.indptr[:-1].repeat(np.diff(columns.indptr))
    np.maximum.at(most, columns.indices, ahead)
    return most
