"""What the description of a service's export holds, and how it is applied to rows."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import Mask, matches, to_mask
from recommender.formats.read.rows import Rows

# A column's name; several, with `|` between, of which the first with a value counts; or a function.
Field = str | Callable[[Rows], pa.Array]

# Fields that get no role and are not stored.
UPLOAD_TIME = "upload_time"  # when the service heard of a play, which can be days after it
EVENT = "event_text"  # what happened, in the service's words: "Watched Home"

_GROUPING = frozenset((*names.USER, *names.SESSION, *names.POSITION, *names.TIME))


@dataclass(frozen=True)
class Service:
    """A table is the service's if it has all the columns of `signature`, and `accepts` it.

    fields: columns to add under usual names, which the guesses then find. The service's own are
        left to flags, so that none of them is stored; but with `is_open` they all stay.
    no_plays: the rows to pass over, by what they are. They are looked for after `fields`.
    key: the fields that make an item's key, if not the usual ones.
    videos: the rows that are no music, which only --keep-videos imports.
    overlap: for exports that cover the same songs and plays, whether this one has ids and exact
        times, or only names and at most the minute.
    file: for a catalogue beside the history, its file's name. It only adds attributes.
    """

    name: str
    signature: tuple[str, ...]
    fields: Mapping[str, Field] = field(default_factory=dict)
    no_plays: Mapping[str, Callable[[Rows], Mask]] = field(default_factory=dict)
    accepts: Callable[[Rows], bool] = lambda _rows: True
    is_open: bool = False
    key: tuple[str, ...] = ()
    videos: Callable[[Rows], Mask] | None = None
    overlap: Literal["ids", "names"] | None = None
    file: str | None = None

    def claims(self, rows: Rows) -> bool:
        return all(_columns(rows, each) for each in self.signature) and self.accepts(rows)

    def may_claim(self, words: Set[str]) -> bool:
        """Whether a file with these words, as `names.plain` gives them, can have the signature."""
        return all(
            any(words >= set(map(names.plain, name.split("."))) for name in source.split("|"))
            for source in self.signature
        )

    def apply(self, rows: Rows) -> Rows:
        added = {
            (self.is_open and names.find(rows.names, [names.plain(name)])) or name: (
                _cells(rows, source) if isinstance(source, str) else source(rows)
            )
            for name, source in self.fields.items()
            if not isinstance(source, str) or _columns(rows, source)
        }
        # Someone may have added a user or a session to the export.
        kept = _GROUPING - {*names.TIME} if "time" in added else _GROUPING
        own = {name for name in rows.names if name in rows.nested or names.plain(name) not in kept}
        rows = rows.with_columns(added, set() if self.is_open else own)
        rows.hidden |= {UPLOAD_TIME, EVENT}
        for noun, find in self.no_plays.items():
            rows.leave_out(find(rows), noun)
        return rows


def text(rows: Rows, source: str) -> pa.Array:
    """The first value that one of these columns has; null if the table has none of them."""
    return pc.coalesce(*map(rows.text, _columns(rows, source)), pa.nulls(len(rows), pa.string()))


def has(source: str) -> Callable[[Rows], Mask]:
    return lambda rows: to_mask(text(rows, source).is_valid())


def lacks(source: str) -> Callable[[Rows], Mask]:
    return lambda rows: to_mask(text(rows, source).is_null())


def says(source: str, pattern: str) -> Callable[[Rows], Mask]:
    return lambda rows: matches(text(rows, source), pattern)


def _cells(rows: Rows, source: str) -> pa.Array:
    first, *others = _columns(rows, source)
    return text(rows, source) if others else rows.cells[first].combine_chunks()  # a list stays one


def _columns(rows: Rows, source: str) -> list[str]:
    found = (names.find(rows.names, [names.plain(name)]) for name in source.split("|"))
    return [name for name in found if name]
