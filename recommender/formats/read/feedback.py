"""Files of feedback: likes, skips, dislikes and bans, of items or of an attribute's values."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import null_where, to_mask
from recommender.formats.read.batch import Batch, FileContext
from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import Reading
from recommender.formats.read.roles.columns import Columns
from recommender.formats.read.roles.item_columns import guess_item_and_title
from recommender.formats.read.roles.time_columns import guess_time
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.attributes import canonical_columns
from recommender.formats.read.values.kinds import kinds_of
from recommender.formats.read.values.times import Times

_OF_ITEMS = (
    *names.ITEM_ID,
    *names.ITEM_NAME,
    *names.TITLE,
    *names.LOCATION,
    *names.OTHER_ID,
    "uri",
)


def read_feedback(path: Path | str, options: ReadOptions) -> Reading:
    """Batches of `user`, `item`, `attribute`, `value`, `kind` and `time`, in file order.

    Keys are as the file spells them: feedback follows a dataset's keys, and has no say in them.
    """
    return Reading(path, "feedback", options, _Feedback)


class _Feedback:
    def __init__(self, rows: Rows, options: ReadOptions, file: FileContext) -> None:
        self._kind = options.every_kind
        self._columns = columns = Columns(rows, "feedback", options)
        columns.guess("user", (*names.USER, *names.PROFILE))
        guess_time(columns)
        columns.guess("time", names.FEEDBACK_TIME)
        if not self._kind:
            _guess_kind(columns)
        _guess_subject(columns, file)
        self._attribute = None
        if columns["value"] and not columns["attribute"]:  # the column's name is the attribute's
            name = columns["value"][0]
            self._attribute = canonical_columns(rows, [name]).get(name, name)
        given = {"kind": self._kind, "attribute": self._attribute}
        columns.report({role: quoted(text) for role, text in given.items() if text})
        self._times = Times(columns["time"], options)
        self.shape = f"feedback {'by user' if columns['user'] else 'without users'}"

    def convert(self, rows: Rows) -> Batch:
        columns = self._columns
        item = rows.key(columns["item"])
        if len(columns["item"]) > 1:  # "Artist - " is no song
            item = null_where(item, to_mask(rows.text(columns["item"][-1]).is_null()))
        has_item = to_mask(item.is_valid())
        attribute, value = (
            null_where(each, has_item)
            for each in (self._attributes(rows), rows.key(columns["value"]))
        )
        rows.reject(
            ~has_item & to_mask(pc.or_(attribute.is_null(), value.is_null())),
            lambda _: "it needs an item, or else an attribute and a value",
        )
        values = {"user": rows.key(columns["user"]), "item": item, "attribute": attribute}
        values |= {"value": value, "kind": self._kinds(rows), "time": self._times.read(rows)}
        return Batch(rows.keep(values))

    def finish(self) -> None:
        """Each row stands alone."""

    def _attributes(self, rows: Rows) -> pa.Array:
        if self._attribute:
            return pa.repeat(self._attribute.lower(), len(rows))
        return pc.utf8_lower(rows.key(self._columns["attribute"]))

    def _kinds(self, rows: Rows) -> pa.Array:
        if self._kind:
            return pa.repeat(self._kind, len(rows))
        chosen = self._columns["kind"]
        words = rows.require(rows.joined(chosen), chosen)
        kinds = kinds_of(words)
        rows.reject(
            to_mask(kinds.is_null()),
            lambda row: (
                f"{', '.join(chosen)} is {quoted(words[row])}, not like, skip, dislike or ban"
            ),
        )
        return kinds


def _guess_kind(columns: Columns) -> None:
    """By its values, since `type` may as well say "track". Failing that, by its name."""

    def holds_kinds(name: str) -> bool:
        words = columns.rows.text(name).drop_null()[:1000]
        return bool(kinds_of(words).null_count < len(words) / 2)

    described = names.KNOWN["sessions"]  # a song may be called "Love"
    likely = [n for n in columns.free if names.plain(n) not in described and holds_kinds(n)]
    columns.offer("kind", names.find(likely, names.KIND) or next(iter(likely), None))
    columns.guess("kind", names.KIND)
    if not columns["kind"]:
        raise columns.unknown("kind", ", or the kind of every row, as in --all ban")


def _guess_subject(columns: Columns, file: FileContext) -> None:
    columns.guess("attribute", names.ATTRIBUTE)
    if columns["attribute"]:
        columns.guess("value", names.VALUE)
        if not columns["value"]:
            raise columns.unknown("value")
    artist = names.find(columns.free, names.ARTIST)
    if artist and columns.is_open("item") and columns.free == [artist]:
        columns.offer("value", artist)
    has_items = columns["item"] or names.find(columns.free, _OF_ITEMS)
    if columns["value"] and not (columns["item"] or (columns["attribute"] and has_items)):
        return
    if artist and not has_items:  # another column may name songs, and a guess would ban too much
        raise columns.unknown("item", f", or --value {quoted(artist)} if rows are about artists")
    guess_item_and_title(columns, "feedback", file.service.key if file.service else ())
