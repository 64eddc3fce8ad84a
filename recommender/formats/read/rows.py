"""A chunk of a table on its way in. Every format is read into these, with text in each cell."""

from collections.abc import Callable, Mapping, Sequence, Set
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from recommender.columnar import map_distinct
from recommender.formats.read import limits
from recommender.formats.read.arrays import Mask, bytes_of, map_where, null_where, to_mask
from recommender.formats.read.log import EXAMPLES, FileLog
from recommender.formats.text import regular_text

CHUNK_ROWS = 100_000  # for formats that are read record by record
PADDING = " \t\n\r\0\xa0\u3000\ufeff"
KEY_SEPARATOR = " - "
# No-break spaces, and what can combine with the letter before it: accents and Korean jamo.
_IRREGULAR = r"[\x{a0}\p{M}\x{1100}-\x{11ff}]"


class Rows:
    """Columns of strings (or of lists of strings), with the line that each row came from."""

    def __init__(
        self, cells: pa.Table, lines: ArrayLike, log: FileLog, delimiter: str | None = None
    ) -> None:
        if cells.num_columns > limits.COLUMNS:
            raise log.error(f"it has more than {limits.COLUMNS:,} columns, which is the limit.")
        self.cells = cells
        self.lines = np.asarray(lines)
        self.log = log
        self.delimiter = delimiter
        self.good: Mask = np.ones(cells.num_rows, bool)
        self.nested: Set[str] = frozenset()  # columns from within an object, with dotted names
        self.hidden: Set[str] = frozenset()  # columns that only a flag can choose
        self.as_written: Mapping[str, str] = {}  # cells with undoubled quotes, with the outer ones
        self._texts: dict[str, pa.Array] = {}

    def __len__(self) -> int:
        return len(self.good)

    @cached_property
    def names(self) -> list[str]:
        return list(self.cells.column_names)

    @property
    def guessable(self) -> list[str]:
        """The columns that may get a role by their name."""
        return [name for name in self.names if name not in self.hidden and name not in self.nested]

    def fields_of(self, name: str) -> list[str]:
        """The nested columns within this one."""
        return [each for each in self.names if each in self.nested and each.startswith(f"{name}.")]

    def with_columns(self, columns: Mapping[str, pa.Array], hidden: Set[str]) -> "Rows":
        """The same rows, with these columns last or in place of those of the same names."""
        cells = pa.table({name: self.cells[name] for name in self.names} | dict(columns))
        rows = Rows(cells, self.lines, self.log, self.delimiter)
        rows.good, rows.as_written = self.good, self.as_written
        rows.nested = self.nested - columns.keys()
        rows.hidden = (self.hidden | hidden) - columns.keys()
        return rows

    def is_list(self, name: str) -> bool:
        return name in self.names and pa.types.is_list(self.cells[name].type)

    def verbatim(self, name: str) -> pa.Array:
        """A column's values, trimmed and otherwise as written; null where a cell is empty."""
        if name not in self.names:  # JSON records need not all have the same keys
            return pa.nulls(len(self), pa.string())
        values = self.cells[name].combine_chunks()
        if self.is_list(name):
            values = pc.binary_join(values, ", ")
        data = bytes_of(values)
        if len(data) and not ord(" ") < data.min() <= data.max() < 128:
            values = pc.utf8_trim(values, PADDING)
            if data.min() == 0:
                has_nul = to_mask(pc.match_substring(values, "\0"))
                self.reject(has_nul, lambda _: f"{name} holds a NUL character")
        sizes = pc.binary_length(values).fill_null(0).to_numpy()
        limit = limits.FIELD_BYTES // limits.MB
        self.reject(sizes > limits.FIELD_BYTES, lambda _: f"{name} is over the limit of {limit} MB")
        return null_where(values, sizes == 0)

    def text(self, name: str) -> pa.Array:
        """As `verbatim`, but in the regular form that keys and titles are stored in."""
        if name not in self._texts:
            self._texts[name] = in_regular_form(self.verbatim(name))
        return self._texts[name]

    def joined(self, names: Sequence[str]) -> pa.Array:
        """The columns' values with spaces between; all null if there are no columns."""
        if len(names) < 2:
            return self.text(names[0]) if names else pa.nulls(len(self), pa.string())
        parts = [self.text(name).fill_null("") for name in names]
        values = pc.utf8_trim(pc.binary_join_element_wise(*parts, " "), " ")
        return null_where(values, to_mask(pc.equal(values, "")))

    def key(self, names: Sequence[str]) -> pa.Array:
        """One key from the columns, as "artist - track". Different parts give different keys."""
        if len(names) == 1 and self.is_list(names[0]):
            several = to_mask(
                pc.greater(pc.list_value_length(self.cells[names[0]].combine_chunks()), 1)
            )
            self.reject(several, lambda _: f"{names[0]} is a list, but a row takes one key")
        keys = self.joined(names)
        if len(names) > 1:
            joined = joined_key([self.text(name) for name in names])
            keys = null_where(joined, to_mask(keys.is_null()))
        self.reject(
            to_mask(pc.greater(pc.binary_length(keys), limits.KEY_BYTES)),
            lambda _: f"{', '.join(names)} is over the limit of {limits.KEY_BYTES:,} bytes a key",
        )
        return keys

    def former_keys(self, names: Sequence[str], keys: pa.Array) -> dict[str, str]:
        """The keys that kept their outer quotes in earlier releases, each with today's."""
        if not (self.as_written and names):
            return {}
        parts = [self.text(name) for name in names]
        written = [
            map_distinct(each, lambda v: self.as_written.get(v, v), pa.string()) for each in parts
        ]
        former = joined_key(written)
        differs = to_mask(pc.not_equal(former, joined_key(parts))) & self.good
        return dict(
            zip(former.filter(differs).to_pylist(), keys.filter(differs).to_pylist(), strict=True)
        )

    def require(self, values: pa.Array, names: Sequence[str]) -> pa.Array:
        """The values; rows that lack one are bad."""
        if values.null_count:
            self.reject(to_mask(values.is_null()), lambda _: f"{', '.join(names)} is empty")
        return values

    def reject(self, mask: Mask, reason: Callable[[int], str]) -> None:
        """Report the rows that `mask` picks as bad. `reason` explains one, given its index."""
        bad = np.flatnonzero(mask & self.good)
        for row in bad[:EXAMPLES].tolist():
            self.log.bad_row(reason(row), self.lines[row])
        self.log.skipped.count += len(bad[EXAMPLES:])
        self.good[bad] = False

    def leave_out(self, mask: Mask, noun: str) -> None:
        """Count the rows that `mask` picks as sound, but no plays."""
        if count := int((mask & self.good).sum()):
            self.log.left_out[noun] += count
            self.good &= ~mask

    def keep(self, columns: dict[str, pa.Array]) -> pa.Table:
        """A table of the columns, without the rows that are bad or left out."""
        table = pa.table(columns)
        return table if self.good.all() else table.filter(self.good)


def in_regular_form(values: pa.Array) -> pa.Array:
    if bytes_of(values).max(initial=0) < 128:
        return values
    return map_where(values, to_mask(pc.match_substring_regex(values, _IRREGULAR)), regular_text)


def joined_key(parts: Sequence[pa.Array]) -> pa.Array:
    *leading, last = (part.fill_null("") for part in parts)
    return pc.binary_join_element_wise(*map(_escape_separator, leading), last, KEY_SEPARATOR)


def song_key(artist: str, title: str) -> str:
    """As `joined_key`, for one song."""
    return artist.replace("\\", "\\\\").replace(" -", " \\-") + KEY_SEPARATOR + title


def split_key(key: str) -> tuple[str, str] | None:
    """The artist and the title, if `song_key` can have given this."""
    artist, _, title = key.partition(KEY_SEPARATOR)
    return (artist.replace(" \\-", " -").replace("\\\\", "\\"), title) if title else None


def _escape_separator(part: pa.Array) -> pa.Array:
    return pc.replace_substring(pc.replace_substring(part, "\\", "\\\\"), " -", " \\-")
