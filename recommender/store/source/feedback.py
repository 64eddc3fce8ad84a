"""Read a source's feedback, check each row, and spell its keys as the plays do."""

import time
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from recommender.errors import InputError
from recommender.lists.feedback import FEEDBACK_SCHEMA, KINDS
from recommender.store.source.rows import FEEDBACK_TEXTS, SourceRows
from recommender.store.source.sessions import with_moments
from recommender.store.source.spellings import Spellings


def read_feedback(
    query: SourceRows,
    lookback: timedelta | None,
    known: Mapping[str, pa.Array],
    notes: list[str],
    others: Sequence[SourceRows] = (),
) -> pa.Table | None:
    """In `FEEDBACK_SCHEMA`, or None if there is none.

    `known` has the keys of `item` and `user` that it is to meet, as the `others` gave them.
    """
    subject = ["attribute", "value"] if query.types.keys() & {"attribute", "value"} else ["item"]
    required = ["kind", *subject]
    query.check_columns(required, [name for name in FEEDBACK_SCHEMA.names if name not in required])
    given = with_moments(query.feedback(), notes, "feedback row")
    if not len(given):
        return None
    columns = {"time": given["time"]}
    for name in FEEDBACK_TEXTS:
        # Millions of rows have few distinct values, so the work is done on those.
        encoded = given[name].unify_dictionaries().combine_chunks()
        texts = encoded.dictionary
        if name in known:
            giving = [each for each in (query, *others) if name in each.types]
            if loose := next((each for each in giving if each.compares_loosely(name)), None):
                texts = Spellings(partial(known.__getitem__, name)).of(texts, loose, name, encoded)
        elif name != "value":
            texts = pc.utf8_lower(pc.utf8_trim_whitespace(texts))
        columns[name] = pc.if_else(pc.equal(texts, ""), None, texts).take(encoded.indices)
    rows = pa.table(columns).select(FEEDBACK_SCHEMA.names).cast(FEEDBACK_SCHEMA)
    _check(rows, query.key)
    if query.key != "source.dataset":  # of which its import has told
        notes += _strangers(rows, known, query.key)
    if lookback:
        rows = _without_old_skips(rows, lookback)
    return rows if len(rows) else None


def _check(rows: pa.Table, key: str) -> None:
    has_value = pc.and_(rows["attribute"].is_valid(), rows["value"].is_valid())
    if (row := pc.index(pc.or_(rows["item"].is_valid(), has_value), False).as_py()) >= 0:
        raise InputError(f"{key}: {_named(rows, row)} needs an item, or an attribute and a value.")
    if (row := pc.index(pc.is_in(rows["kind"], pa.array(KINDS)), False).as_py()) >= 0:
        raise InputError(
            f"{key}: {_named(rows, row)} has {'an unknown' if rows['kind'][row].is_valid else 'no'}"
            f" kind. The kinds are {', '.join(KINDS)}."
        )


def _named(rows: pa.Table, row: int) -> str:
    """Without its user: the error is stored with the run, which `erase-user` does not search."""
    cells = rows.drop_columns("user").slice(row, 1).to_pylist()[0]
    shown = ", ".join(f"{name} {str(cell)[:60]!r}" for name, cell in cells.items() if cell)
    return f"row {row + 1:,}" + (f" ({shown})" if shown else "")


def _strangers(rows: pa.Table, known: Mapping[str, pa.Array], key: str) -> list[str]:
    """Keys of another table or type would make every ban fail in silence."""
    return [
        f"No {name} of {key} is among the source's other {name}s. Do they have the same keys?"
        for name, keys in known.items()
        if len(keys)
        and rows[name].null_count < len(rows)
        and not pc.any(pc.is_in(rows[name], keys)).as_py()
    ]


def _without_old_skips(rows: pa.Table, lookback: timedelta) -> pa.Table:
    """All else stays: a ban holds for good, and so does the like that lifted one."""
    cutoff = round((time.time() - lookback.total_seconds()) * 1e6)
    is_old = pc.less(rows["time"].cast(pa.int64()), cutoff).fill_null(False)
    return rows.filter(pc.invert(pc.and_(is_old, pc.equal(rows["kind"], "skip"))))
