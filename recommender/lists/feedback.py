"""What users have said of items, or of an attribute's values: likes, skips, dislikes and bans."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.lists.rules.groups import holders_of
from recommender.lists.rules.rulebook import Rulebook
from recommender.paths.node_lists import NodeLists
from recommender.wording import counted

KINDS = ("like", "skip", "dislike", "ban")
LIKE, SKIP, DISLIKE, BAN = range(len(KINDS))
# A row has an item, or else an attribute and its value. Only `kind` is never null.
FEEDBACK_SCHEMA = pa.schema(
    dict.fromkeys(("user", "item", "attribute", "value", "kind"), pa.string())
    | {"time": pa.timestamp("us")}
)
LIKE_FACTOR, SKIP_FACTOR = 1.5, 0.5
MOST_SKIPS = 4  # that count, of one subject

Rows = NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class Feedback:
    """A *subject* is an item, under its own number, or after those an attribute's value.

    The matrices and lists have a row for each of `user_keys`, and then two more: `everyone`'s, and
    an empty one. `holders` has the items of each subject.
    """

    user_keys: pa.Array
    holders: sparse.csr_array[np.bool_]
    subjects: sparse.csr_array[np.bool_]  # its transpose
    bans: sparse.csr_array[np.bool_]
    log_factors: sparse.csr_array[np.float64]
    liked: NodeLists  # items, latest first
    skipped: NodeLists
    notes: list[str]

    @classmethod
    def of(
        cls,
        rows: pa.Table,
        catalogue: Catalogue,
        book: Rulebook,
        listeners: pa.Array,
        *,
        is_one_person: bool = False,
    ) -> Self:
        """`listeners` are the users of the plays.

        If there is at most one, the job is that person's. Their feedback, and any that names no
        user, then holds for everyone. Plays that name nobody may be many people's, so feedback that
        names a single user holds for everyone only if the caller says that it `is_one_person`.
        """
        notes, user_keys = list[str](), pc.unique(rows["user"]).drop_null().sort()
        users = np.array(pc.index_in(rows["user"], user_keys).fill_null(-1), np.int64)
        if is_one_person and not len(listeners) and len(user_keys) == 1:
            listeners = user_keys
        if len(listeners) <= 1:
            is_theirs = (users < 0) | np.array(pc.is_in(rows["user"], listeners))
            users[is_theirs] = len(user_keys)
        elif nobodys := int(np.count_nonzero(users < 0)):
            notes.append(f"Left out {counted(nobodys, 'row')} of feedback with no user.")
        subjects, holders = _subjects(rows, catalogue, notes)
        if (groups := book.duplicates(len(catalogue))) is not None:
            holders = (holders + holders @ groups @ groups.T).tocsr()

        kinds = np.array(pc.index_in(rows["kind"], pa.array(KINDS)))
        # Oldest first. In doubt the harsher kind is the later: at one time, or where it has none.
        moments, (never, ever) = rows["time"].cast(pa.int64()), (-(2**63), 2**63 - 1)
        order = np.lexsort((kinds, pc.coalesce(moments, np.where(kinds == LIKE, never, ever))))
        order = order[(users[order] >= 0) & (subjects[order] >= 0)]
        pairs, kinds = users[order].astype(np.int64) << 32 | subjects[order], kinds[order]
        # Of a like, a dislike and a ban of one subject, the latest holds.
        verdicts = np.flatnonzero(kinds != SKIP)[::-1]
        verdicts = verdicts[np.sort(np.unique(pairs[verdicts], return_index=True)[1])]
        is_like = kinds[verdicts] == LIKE
        likes, bans = pairs[verdicts[is_like]], pairs[verdicts[~is_like]]
        skips, counts = np.unique(pairs[kinds == SKIP], return_counts=True)

        shape = len(user_keys) + 2, holders.shape[0]
        factors = _matrix(likes, np.full(len(likes), np.log(LIKE_FACTOR)), shape)
        factors += _matrix(skips, np.log(SKIP_FACTOR) * np.minimum(counts, MOST_SKIPS), shape)
        return cls(
            user_keys,
            holders,
            holders.T.tocsr(),
            _matrix(bans, np.ones(len(bans), np.bool_), shape),
            factors,
            _items(likes, len(catalogue), shape[0]),
            _items(skips, len(catalogue), shape[0]),
            notes,
        )

    @property
    def everyone(self) -> int:
        return len(self.user_keys)

    def rows_of(self, user_keys: pa.Array) -> Rows:
        """Each user's row, or the empty one."""
        return np.array(pc.index_in(user_keys, self.user_keys).fill_null(self.everyone + 1))

    def banned(self, rows: Rows) -> NodeLists:
        """For each row, the items that are banned or disliked, in no order."""
        return NodeLists.of_rows(self.bans[rows] @ self.holders)

    def factors(self, rows: Rows, items: NodeLists) -> NDArray[np.float64]:
        """What each row's likes and skips multiply the scores of its items by."""
        theirs = self.log_factors[rows[items.owners]].multiply(self.subjects[items.node])
        return np.asarray(np.exp(theirs.sum(axis=1)))


def _subjects(
    rows: pa.Table, catalogue: Catalogue, notes: list[str]
) -> tuple[NDArray[np.int64], sparse.csr_array[np.bool_]]:
    """Each row's subject, or -1 if the catalogue lacks it; and each subject's items."""
    subjects = np.array(pc.index_in(rows["item"], catalogue.keys).fill_null(-1), np.int64)
    parts, count = [sparse.eye_array(len(catalogue), dtype=np.bool_, format="csr")], len(catalogue)
    names = pc.if_else(rows["item"].is_null(), pc.utf8_lower(rows["attribute"]), None)
    for name in pc.unique(names).drop_null().sort().to_pylist():
        places = np.flatnonzero(np.array(pc.equal(names, name).fill_null(False)))
        if not catalogue.has(name):
            notes.append(
                f"Left out {counted(len(places), 'row')} of feedback on the attribute"
                f" {name!r:.60}, which no item has."
            )
            continue
        values = rows["value"].take(places).combine_chunks().dictionary_encode()
        subjects[places] = count + np.array(values.indices)
        parts.append(holders_of(catalogue, name, values.dictionary))
        count += len(values.dictionary)
    return subjects, sparse.vstack(parts, format="csr")


def _matrix(pairs: NDArray[np.int64], values: NDArray[Any], shape: tuple[int, int]) -> Any:
    return sparse.csr_array((values, (pairs >> 32, pairs & 0xFFFFFFFF)), shape)


def _items(pairs: NDArray[np.int64], item_count: int, row_count: int) -> NodeLists:
    """By user, those of the subjects that are items, in the order given."""
    pairs = pairs[pairs & 0xFFFFFFFF < item_count]
    pairs = pairs[np.argsort(pairs >> 32, kind="stable")]
    return NodeLists.from_pairs(pairs >> 32, pairs & 0xFFFFFFFF, row_count)
