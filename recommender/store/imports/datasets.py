"""List, open and remove datasets."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

from psycopg.rows import class_row

from recommender.errors import InputError, did_you_mean
from recommender.store.server.database import Connection, Database, set_local
from recommender.store.server.replication import IMPORTED, require_writable
from recommender.store.statements import load_statements

Contents = Literal["sessions", "items", "edges", "feedback", "library"]

_SQL = load_statements(__name__)


@dataclass(frozen=True)
class DatasetSummary:
    name: str
    items: int
    sessions: int
    plays: int
    edges: int
    feedback: int
    imported_at: datetime


def list_datasets(database: Database) -> list[DatasetSummary]:
    with database.snapshot() as connection:
        cursor = connection.cursor(row_factory=class_row(DatasetSummary))
        return cursor.execute(_SQL["list"]).fetchall()


@contextmanager
def importing_into(
    database: Database, dataset: str, *, replacing: Contents | None = None
) -> Iterator[Connection]:
    """One transaction on the dataset, which is made if it is new."""
    if not dataset.strip() or not dataset.isprintable() or len(dataset) > 200:
        raise InputError(f"{dataset!r:.80} cannot be a dataset's name.")
    require_writable(database, *IMPORTED, frees_keys=True)
    with database.transaction() as connection:
        set_local(connection, work_mem="128MB")
        connection.execute(_SQL["open"], {"dataset": dataset})
        if replacing:
            clear(connection, dataset, replacing)
        yield connection


def remove_dataset(database: Database, dataset: str) -> None:
    require_writable(database, *IMPORTED, frees_keys=True)
    with database.transaction() as connection:
        require_dataset(connection, dataset)
        connection.execute("delete from recommender.datasets where name = %s", [dataset])
        for contents in get_args(Contents):
            clear(connection, dataset, contents)


def clear(connection: Connection, dataset: str, contents: Contents) -> None:
    connection.execute(_SQL[f"clear_{contents}"], {"dataset": dataset})


def require_dataset(connection: Connection, dataset: str) -> None:
    names = [name for (name,) in connection.execute("select name from recommender.datasets")]
    if dataset not in names:
        hint = did_you_mean(dataset, names) or " Make it with `recommender import`."
        raise InputError(f"There is no dataset {dataset!r}.{hint}")
