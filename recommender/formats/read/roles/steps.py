"""Tables in which a row is a whole session: pairs, baskets, or a column of lists."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.rows import Rows

STEP, ROW = "each step", "each row"


def as_plays(rows: Rows, steps: Sequence[str], file: str) -> Rows:
    """A row for each item in the `steps` columns. Other columns give only its session or time."""
    lists = [_as_lists(rows, name) for name in steps]
    owners = np.concatenate([pc.list_parent_indices(each) for each in lists])
    items = pa.concat_arrays([each.flatten() for each in lists])
    order = np.argsort(owners, kind="stable")
    order = order[(np.asarray(items.is_valid()) & rows.good[owners])[order]]
    plays = Rows(rows.cells.take(owners[order]), rows.lines[owners[order]], rows.log)
    row = pc.binary_join_element_wise(file, pa.array(plays.lines).cast(pa.string()), ":")
    grouping = (*names.SESSION, *names.USER, *names.TIME)
    others = {name for name in rows.names if names.plain(name) not in grouping}
    return plays.with_columns({STEP: items.take(order), ROW: row}, {*others, *rows.hidden})


def _as_lists(rows: Rows, name: str) -> pa.Array:
    if rows.is_list(name):
        return rows.cells[name].combine_chunks()
    if name.endswith(":token_seq"):  # RecBole's list
        return pc.ascii_split_whitespace(rows.text(name))
    return pa.ListArray.from_arrays(np.arange(len(rows) + 1), rows.text(name))
