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
class Superseded:
    """What a dataset may hold of the same rows in a poorer form, which the batch replaces.

    plays: `user`, `session`, `time` and the `item` that an earlier release, or a coarser export,
        gave each. A null item is a piece of JSON.
    sessions: keys that an earlier release gave sessions of these rows.
    attributes: private ones that an earlier release kept.
    """

    plays: pa.Table | None = None
    sessions: tuple[str, ...] = ()
    attributes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Batch:
    """Some rows and, from a file of sessions, what they say about their items.

    is_newest_first: the file runs backwards in time, and so do its plays of one time.
    is_rounded: times are cut to the minute, and a finer export may have the same plays.
    """

    rows: pa.Table
    items: pa.Table | None = None
    fraction_read: float | None = None
    superseded: Superseded = Superseded()
    is_newest_first: bool = False
    is_rounded: bool = False


@dataclass(frozen=True)
class FileContext:
    name: str  # for the session, if the file is one
    service: Service | None
    keys: ItemKeys


class Converter(Protocol):
    """Turns one file's cells into batches. It is made from the file's first rows."""

    shape: str  # what the file holds, in words; the files of one folder must agree

    def convert(self, rows: Rows) -> Batch: ...


MakeConverter = Callable[[Rows, ReadOptions, FileContext], Converter]
