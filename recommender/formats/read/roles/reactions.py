"""The feedback among a file's plays: its skips, and events such as a like or a dislike."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read.arrays import Mask, null_where, to_mask
from recommender.formats.read.log import FileLog
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.kinds import kinds_of


def reactions(
    columns: Columns, rows: Rows, times: pa.Array, *, is_open: Mask, is_skip: Mask
) -> pa.Table | None:
    """`user`, `item`, `kind` and `time`, from the rows that are open to it: not private or bad.

    What the flags keep as a play is no skip or dislike. A like may be both.
    """
    kinds = kinds_of(rows.joined(columns["event"]))
    kinds = null_where(kinds, rows.good & to_mask(pc.not_equal(kinds, "like")))
    kinds = pc.coalesce(kinds, pc.if_else(is_skip, "skip", None))
    found = np.flatnonzero(is_open & to_mask(kinds.is_valid()))
    if not len(found):
        return None
    if columns["session"] and not columns["user"]:  # it would hold for everyone
        rows.log.note("Skips, likes and dislikes are not kept, as the sessions name no user.")
        return None
    # A flaw in a row that is no play must not stop the import.
    own = Rows(rows.cells.take(found), rows.lines[found], FileLog("", skip_bad_rows=True))
    keys = {role: own.key(columns[role]) for role in ("user", "item")}
    for role, values in keys.items():
        if columns[role]:
            own.require(values, columns[role])
    return own.keep(keys | {"kind": kinds.take(found), "time": times.take(found)})
