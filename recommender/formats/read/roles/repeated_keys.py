"""A guessed key that comes again with other values would make one item of several."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import Mask, changes, null_where, repeats, to_mask
from recommender.formats.read.log import quoted
from recommender.formats.read.options import Kind
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.numbers import without_grouping

_IDS = (*names.ITEM_ID, *names.ROW_ID, *names.ARTIST_ID, *names.OTHER_ID, *names.LOCATION)
_YEAR_OR_PLACE = ("year", "releaseyear", *names.LATITUDE, *names.LONGITUDE)
_TAG = re.compile("(genre|tag|category|keyword|theme|mood|style)s?(id|name)?")
_STRAY_TITLES = 0.1  # the share of rows in which an id may have another title
_SAME_PLACE = 0.01  # degrees, about 1 km: visits to one place differ by less


class RepeatedKeys:
    """Collects the values that tell items apart, and compares them once the file is read."""

    def __init__(self, columns: Columns, kind: Kind) -> None:
        self._columns, self._kind = columns, kind
        self._key, *more = columns["item"]
        key = names.plain(self._key)
        self._is_id = key in _IDS or (key.endswith("id") and bool(columns["title"]))
        telling = [] if more or "item" in columns.flagged else self._telling_columns()
        self._seen: dict[str, list[pa.Table]] = {name: [] for name in telling}

    def _telling_columns(self) -> list[str]:
        """The columns in which one item cannot have two values."""
        columns, key = self._columns, names.plain(self._key)
        titles = [name for name in columns["title"] if name != self._key]
        numbers = [name for name in columns.spare if names.plain(name) in _YEAR_OR_PLACE]
        if self._kind == "sessions":
            is_name = key in (*names.TITLE, "movie", "place", "poi")
            # Beside a month, a year is the play's.
            return numbers if is_name and not names.find(columns.spare, ["month"]) else []
        if self._is_id:
            return titles if self._key != "item" else []
        if titles:
            return [*titles, *numbers]
        leaves = (name for name in columns.spare if not columns.rows.fields_of(name))
        return [name for name in leaves if not _may_vary(names.plain(name))]

    def add(self, rows: Rows, keys: pa.Array, times: pa.Array | None = None) -> None:
        for name, seen in self._seen.items():
            values = pc.utf8_lower(rows.text(name))
            if times is not None:  # the year of the play says nothing of its item
                years = pc.year(times).cast(pa.string())
                values = null_where(values, to_mask(pc.equal(values, years)))
            cells = rows.keep({"key": keys, "value": values, "line": pa.array(rows.lines)})
            pairs = cells.drop_null().group_by(["key", "value"], use_threads=False)
            seen.append(pairs.aggregate([("line", "min")]))

    def check(self) -> None:
        key, log = self._key, self._columns.rows.log
        for name, seen in self._seen.items():
            cells = pa.concat_tables(seen).sort_by("line_min")
            keys, values = (cells[each].combine_chunks() for each in ("key", "value"))
            differs = changes(values, keys) if self._kind == "items" else _are_apart(values, keys)
            if not differs.any():
                continue
            row = int(differs.argmax())
            if not self._is_id or differs.mean() > _STRAY_TITLES:
                is_key = [name] == self._columns["title"] and not repeats(values).any()
                raise log.error(
                    f"{key} would be the item, but {quoted(keys[row])} comes again with another "
                    f"{name}. Pass --item {quoted(name if is_key else f'{key},{name}')} to keep "
                    f"them apart, or --item {quoted(key)} to make them one item.",
                    cells["line_min"][row].as_py(),
                )
            log.note(f"Some items, such as {quoted(keys[row])}, have two titles. The last stays.")


def _may_vary(name: str) -> bool:
    """A table may give an item a row for each of its plays, or for each of its genres."""
    return name in names.PER_PLAY or _TAG.fullmatch(name) is not None


def _are_apart(values: pa.Array, keys: pa.Array) -> Mask:
    """Which rows have another year or coordinate than the first row of their key."""
    numbers = without_grouping(pc.replace_substring(values, ",", "."), ".").cast(pa.float64())
    firsts = numbers.take(pc.index_in(keys, keys))
    return to_mask(pc.greater(pc.abs(pc.subtract(numbers, firsts)), _SAME_PLACE))
