"""What a reading yields, and what turns a file's rows into that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import pyarrow as pa

from recommender.formats.read.item_keys import ItemKeys
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.service import Service


@dataclass(frozen=True)
class Batch:
    """Some rows and, from a file of sessions, what they say about their items.

    twins: the `user`, `time` and `item` under which a dataset may already have these plays: cut
        to the minute, or at the time of their upload. The batch's plays replace those.
    misread_as: the key of the one session that an earlier release made of such a file.
    is_newest_first: the file runs backwards in time, and so do its plays of one time.
    is_rounded: times are cut to the minute, and a finer export may have the same plays.
    feedback: the skips, likes and dislikes among the plays, with keys as the file spells them.
    """

    rows: pa.Table
    items: pa.Table | None = None
    fraction_read: float | None = None
    twins: pa.Table | None = None
    misread_as: str | None = None
    is_newest_first: bool = False
    is_rounded: bool = False
    feedback: pa.Table | None = None


@dataclass(frozen=True)
class FileContext:
    name: str  # for the session, if the file is one
    service: Service | None
    keys: ItemKeys


class Converter(Protocol):
    """Turns one file's cells into batches. It is made from the file's first rows."""

    shape: str  # what the file holds, in words; the files of one folder must agree

    def convert(self, rows: Rows) -> Batch: ...

    def finish(self) -> None:
        """After the last rows: raises what only the whole file can show."""


MakeConverter = Callable[[Rows, ReadOptions, FileContext], Converter]
