"""Read a tour's travel times, and check each row."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.errors import InputError
from recommender.store.source.rows import SourceRows
from recommender.store.source.spellings import Spellings

_COLUMNS = ["source", "target", "minutes"]


def read_travel(query: SourceRows, spellings: Spellings, notes: list[str]) -> pa.Table:
    """A row whose minutes are null or infinite is no step, as routing engines write it."""
    query.check_columns(_COLUMNS, [])
    rows = query.edges([], "minutes").rename_columns(_COLUMNS)
    for place, name in enumerate(_COLUMNS[:2]):
        if (row := pc.index(rows[name].is_null(), True).as_py()) >= 0:
            raise InputError(f"{query.key}: row {row + 1:,} has no {name}.")
        rows = rows.set_column(place, name, spellings.of(rows[name], query, name))
    minutes = np.array(rows["minutes"].fill_null(np.nan))
    if query.types["minutes"].startswith(("interval", "timedelta")):  # which come as seconds
        minutes = minutes / 60
    for row in np.flatnonzero(minutes < 0)[:1].tolist():
        source, target = (rows[name][row].as_py() for name in _COLUMNS[:2])
        raise InputError(
            f"{query.key}: row {row + 1:,}, from {source!r:.60} to {target!r:.60}, takes"
            f" {minutes[row]:g} minutes, which is less than none."
        )
    rows = rows.set_column(2, "minutes", pa.array(minutes)).filter(np.isfinite(minutes))
    rows = rows.filter(pc.not_equal(rows["source"], rows["target"]))
    if not len(rows):
        raise InputError(f"{query.key} returns no minutes between two places.")
    if not len(rows.join(rows.select([1, 0]), _COLUMNS[:2], ["target", "source"], "left semi")):
        notes.append(f"Each row of {query.key} is one-way, and none has its reverse.")
    return rows
