"""Files of sessions: playlists, plays, visits, ratings."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import Batch, Reading
from recommender.formats.read.roles.session_columns import (
    choose_session_columns,
    item_attribute_columns,
)
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.attributes import Attributes, json_objects
from recommender.formats.read.values.numbers import Numbers
from recommender.formats.read.values.times import Times

_LARGEST_POSITION = 10**15 - 1


def read_sessions(path: Path | str, options: ReadOptions) -> Reading:
    """Batches of `session`, `item`, `position`, `time` and `user`, in file order.

    A column that the file lacks is null. With no session, user or time, the file is one session,
    named after it. `Batch.items` holds the titles and attributes that the rows give.
    """
    return Reading(path, "sessions", options, _Sessions)


class _Sessions:
    def __init__(self, rows: Rows, options: ReadOptions, file_name: str) -> None:
        self._columns = columns = choose_session_columns(rows, options)
        grouping = [role for role in ("session", "user", "time") if columns[role]]
        self._file_name = None if grouping else file_name
        # Beside a session, a user or a time may be missing; without one, they make the session.
        self._required = ["session"] if columns["session"] else grouping
        self.shape = f"items by {' and '.join(self._required or ['session'])}"
        columns.report(None if grouping else {"session": "the file's name"})
        self._positions = Numbers(", ".join(columns["position"]), options.decimal)
        self._times = Times(columns["time"], options)
        self._attribute_columns = item_attribute_columns(columns)
        self._attributes = Attributes(rows, self._attribute_columns, options)

    def convert(self, rows: Rows) -> Batch:
        columns = self._columns
        item = rows.require(rows.key(columns["item"]), columns["item"])
        if len(columns["item"]) > 1 and columns["title"] == columns["item"][-1:]:
            rows.require(rows.joined(columns["title"]), columns["title"])
        values = {
            "session": rows.key(columns["session"]),
            "item": item,
            "position": self._read_positions(rows),
            "time": self._times.read(rows),
            "user": rows.key(columns["user"]),
        }
        if self._file_name is not None:
            values["session"] = pa.repeat(self._file_name, len(rows))
        for role in self._required:
            rows.require(values[role], columns[role])
        items = self._read_items(rows, item)
        return Batch(rows.keep(values), items)

    def _read_positions(self, rows: Rows) -> pa.Array:
        if not self._columns["position"]:
            return pa.nulls(len(rows), pa.int64())
        (name,) = self._columns["position"]
        text = rows.require(rows.text(name), [name])
        numbers = self._positions.read(rows)
        is_whole = (numbers == np.floor(numbers)) & (np.abs(numbers) <= _LARGEST_POSITION)
        rows.reject(
            ~is_whole,
            lambda row: f"{name} is {quoted(text[row])}, not a whole number of at most 15 digits",
        )
        return pa.array(np.where(is_whole, numbers, 0).astype(np.int64))

    def _read_items(self, rows: Rows, item: pa.Array) -> pa.Table | None:
        if not (self._columns["title"] or self._attribute_columns):
            return None
        title = rows.joined(self._columns["title"])
        attributes = self._attributes.read(rows, self._attribute_columns)
        return _one_row_each(rows, item, title, attributes)


def _one_row_each(
    rows: Rows, item: pa.Array, title: pa.Array, attributes: dict[str, pa.Array]
) -> pa.Table:
    """Each item with the first value that any of its rows has, column by column."""
    details = {str(index): values for index, values in enumerate([title, *attributes.values()])}
    groups = rows.keep({"item": item, **details}).group_by("item", use_threads=False)
    firsts = groups.aggregate([(name, "first") for name in details])
    title, *values = (firsts[f"{name}_first"].combine_chunks() for name in details)
    objects = json_objects(dict(zip(attributes, values, strict=True)), len(title))
    return pa.table({"item": firsts["item"], "title": title, "attributes": objects})
