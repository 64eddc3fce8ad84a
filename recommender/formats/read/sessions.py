"""Files of sessions: playlists, plays, visits, ratings."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read.arrays import null_where, to_mask
from recommender.formats.read.batch import Batch, FileContext
from recommender.formats.read.items import Items
from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import Reading
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.roles.events import guess_event, leave_out_events
from recommender.formats.read.roles.item_columns import settled_keys, song_names, written_keys
from recommender.formats.read.roles.reactions import reactions
from recommender.formats.read.roles.repeated_keys import RepeatedKeys
from recommender.formats.read.roles.session_columns import (
    choose_session_columns,
    item_attribute_columns,
)
from recommender.formats.read.roles.steps import as_plays
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.service import UPLOAD_TIME
from recommender.formats.read.values.attributes import Attributes, json_objects
from recommender.formats.read.values.numbers import Numbers
from recommender.formats.read.values.skips import Skips, are_private, logged_twice
from recommender.formats.read.values.times import Times

_LARGEST_POSITION = 10**15 - 1
_ENOUGH_STEPS = 3


def read_sessions(path: Path | str, options: ReadOptions) -> Reading:
    """Batches of `session`, `item`, `position`, `time` and `user`, in file order.

    A column that the file lacks is null. With no session, user or time, the file is one session,
    named after it. `Batch.items` holds the titles and attributes that the rows give.
    """
    return Reading(path, "sessions", options, _Sessions, Items)


class _Sessions:
    def __init__(self, rows: Rows, options: ReadOptions, file: FileContext) -> None:
        self._file, self._options = file, options
        self._steps = Columns(rows, "sessions", options)["steps"]
        rows = as_plays(rows, self._steps, file.name) if self._steps else rows
        key = file.service.key if file.service else ()
        self._columns = columns = choose_session_columns(rows, options, key)
        if not file.service:
            guess_event(columns)
        grouping = [role for role in ("session", "user", "time") if columns[role]]
        self._file_name = None if grouping else file.name
        # Release 0.1.0 stored a file in these layouts as one session, under the file's name.
        # A number proves nothing, since real sessions have such keys.
        is_nested = rows.nested and not file.name.isdigit()
        self._misread_as = (
            file.name if file.service or rows.delimiter == "::" or is_nested else None
        )
        # Beside a session, a user or a time may be missing; without one, they make the session.
        self._required = ["session"] if columns["session"] else grouping
        self.shape = f"items by {' and '.join(self._required or ['session'])}"
        columns.report(None if grouping else {"session": "the file's name"})
        self._positions = Numbers(", ".join(columns["position"]), options.decimal)
        self._times = Times(columns["time"], options)
        self._upload_times = Times([UPLOAD_TIME], options)
        self._skips = Skips(rows, options)
        self._videos = file.service.videos if file.service and not options.keep_videos else None
        file.keys.has_album_keys |= "album" in key
        self._overlap = file.service.overlap if file.service else None
        self._is_newest_first: bool | None = None
        self._repeated = RepeatedKeys(columns, "sessions")
        self._attribute_columns = item_attribute_columns(columns)
        self._attributes = Attributes(rows, self._attribute_columns, options)

    def convert(self, rows: Rows) -> Batch:
        columns = self._columns
        rows = as_plays(rows, self._steps, self._file.name) if self._steps else rows
        is_private = are_private(rows)
        is_open = rows.good & ~is_private
        leave_out_events(columns, rows, self._options)
        if self._videos:
            rows.leave_out(self._videos(rows), "non-music video")
        rows.leave_out(is_private, "private play")
        lengths, is_skip = self._skips.leave_out(rows)
        item = written_keys(columns, rows, "sessions")
        values = {
            "session": rows.key(columns["session"]),
            "item": item,
            "position": self._read_positions(rows),
            "time": self._times.read(rows),
            "user": rows.key(columns["user"]),
        }
        feedback = reactions(columns, rows, values["time"], is_open=is_open, is_skip=is_skip)
        if self._file_name is not None:
            values["session"] = pa.repeat(self._file_name, len(rows))
        for role in self._required:
            rows.require(values[role], columns[role])
        if self._file.service:
            rows.leave_out(logged_twice(rows, values, lengths), "duplicate")
        self._repeated.add(rows, item, values["time"])
        details = self._read_details(rows)
        values["item"] = settled_keys(columns, rows, item, self._file)
        plays = rows.keep(values)
        if self._is_newest_first is None and len(plays):
            self._is_newest_first = _runs_backwards(plays["time"], rows)
        return Batch(
            plays,
            details and _one_row_each(rows, values["item"], item, *details),
            twins=self._twins(rows, values),
            misread_as=self._misread_as,
            is_newest_first=bool(self._is_newest_first),
            is_rounded=self._overlap == "names",
            feedback=feedback,
        )

    def finish(self) -> None:
        self._repeated.check()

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

    def _read_details(self, rows: Rows) -> tuple[pa.Array, dict[str, pa.Array]] | None:
        if not (self._columns["title"] or self._attribute_columns):
            return None
        title = rows.joined(self._columns["title"])
        return title, self._attributes.read(rows, self._attribute_columns)

    def _twins(self, rows: Rows, values: dict[str, pa.Array]) -> pa.Table | None:
        """Each play as the coarser export has it, and each offline play at its upload's time."""
        if self._overlap != "ids" or "item" in self._columns.flagged:
            return None
        uploaded, written = self._upload_times.read(rows), song_names(self._columns, rows)
        rounded = {
            "user": pa.nulls(len(rows), pa.string()),
            "time": pc.floor_temporal(uploaded, unit="minute"),
            "item": pc.coalesce(self._file.keys.met(written), written),
        }
        late = pa.table({"user": values["user"], "time": uploaded, "item": values["item"]})
        is_late = to_mask(pc.not_equal(uploaded, values["time"]))
        return pa.concat_tables([rows.keep(rounded), late.filter(is_late & rows.good)])


def _runs_backwards(times: pa.ChunkedArray, rows: Rows) -> bool:
    steps = np.diff(times.drop_null().cast(pa.int64()).to_numpy())
    back, forward = (steps < 0).sum(), (steps > 0).sum()
    if back < max(_ENOUGH_STEPS, 9 * forward):
        return False
    if back + forward < len(steps):
        rows.log.note("The newest play comes first, so those of one time are read from the last.")
    return True


def _one_row_each(
    rows: Rows, item: pa.Array, written: pa.Array, title: pa.Array, attributes: dict[str, pa.Array]
) -> pa.Table:
    """Each item with the first value that any of its rows has, column by column."""
    if item is not written:  # the title and the artist stay as the key spells them
        is_respelt = to_mask(pc.not_equal(item, written))
        title = null_where(title, is_respelt)
        if "artist" in attributes:
            attributes = attributes | {"artist": null_where(attributes["artist"], is_respelt)}
    details = {str(index): values for index, values in enumerate([title, *attributes.values()])}
    groups = rows.keep({"item": item, **details}).group_by("item", use_threads=False)
    firsts = groups.aggregate([(name, "first") for name in details])
    title, *values = (firsts[f"{name}_first"].combine_chunks() for name in details)
    objects = json_objects(dict(zip(attributes, values, strict=True)), len(title))
    return pa.table({"item": firsts["item"], "title": title, "attributes": objects})
