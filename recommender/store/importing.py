"""Import into a dataset: COPY to staging tables, then merge, all in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pyarrow as pa
from psycopg.sql import Identifier

from recommender.errors import InputError
from recommender.store.bulk import write_table
from recommender.store.database import Connection, Database, set_local
from recommender.store.datasets import Contents, clear
from recommender.store.new_playlists import NewPlaylists
from recommender.store.replication import IMPORTED, require_writable
from recommender.store.statements import load_statements

_SQL = load_statements("importing")
_STAGING_TABLES = {"sessions": "staged_plays", "items": "staged_items", "edges": "staged_edges"}


@dataclass(frozen=True)
class Merged:
    """What an import wrote. Rows that were there already are not counted."""

    sessions: int
    sessions_replaced: int
    plays: int
    items: int
    edges: int


class Staging:
    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset
        self._lines = 0
        self._new_playlists = NewPlaylists(connection, dataset)

    def add(self, contents: Contents, rows: pa.Table, file: int = 0) -> None:
        lines = pa.array(np.arange(self._lines, self._lines + len(rows)))
        self._lines += len(rows)
        table = Identifier("pg_temp", _STAGING_TABLES[contents])
        rows = rows.append_column("line", lines).append_column("file", pa.repeat(file, len(rows)))
        if contents == "sessions":
            rows = self._new_playlists.store(rows, file)
        write_table(self._connection, table, rows)

    def merge(self) -> Merged:
        """Merge the staged rows, so that importing the same file twice changes nothing."""
        self._execute("analyze_staging")
        new_sessions, new_plays = self._new_playlists.settle()
        for step in ("match_sessions", "analyze_sessions", "match_plays"):
            self._execute(step)
        *sessions, replaced = self._connection.execute(_SQL["count_sessions"]).fetchall()[0]
        if replaced:
            self._refuse_to_erase_a_log()
            self._execute("empty_replaced_sessions")
        self._execute("remove_plays_now_timed")
        # Each of these reads every staged play, so it is run only if it has sessions to add to.
        steps = ("add_whole_playlists", "add_split_playlists", "add_to_logs")
        plays = sum(map(self._execute, compress(steps, sessions)))
        items = self._execute("merge_items")
        self._execute("remove_replaced_edges")
        edges = self._execute("add_edges")
        self._execute("analyze_imported")
        return Merged(new_sessions + sum(sessions), replaced, new_plays + plays, items, edges)

    def _refuse_to_erase_a_log(self) -> None:
        if endangered := self._connection.execute(_SQL["find_endangered_log"]).fetchone():
            keys = zip(("user", "session"), endangered, strict=True)
            owner = ", ".join(f"{role} {key!r}" for role, key in keys if key) or "the dataset"
            raise InputError(
                f"This would erase the timed plays of {owner}, because plays with positions, or"
                " without times, replace their session. To add to them, give every play a time and"
                " pass --position none. To start afresh, pass --replace."
            )

    def _execute(self, statement: str) -> int:
        return self._connection.execute(_SQL[statement], {"dataset": self._dataset}).rowcount


@contextmanager
def staging(
    database: Database, dataset: str, *, replacing: Contents | None = None
) -> Iterator[Staging]:
    require_writable(database, *IMPORTED, frees_keys=True)
    with database.transaction() as connection:
        set_local(connection, work_mem="128MB")
        connection.execute(_SQL["create_staging"])
        connection.execute(_SQL["open_dataset"], {"dataset": dataset})
        if replacing:
            clear(connection, dataset, replacing)
        yield Staging(connection, dataset)
