"""What an import replaces beyond the rows that it repeats exactly.

A dataset may hold the same song under another key, or a play's twin: the same play at a poorer
time, which the file itself gives. Both are matched exactly. Mere likeness is left to `doubling`.
"""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from psycopg import Cursor
from psycopg.sql import Identifier, Literal

from recommender.store.bulk import read_table, write_table
from recommender.store.server.database import Connection, set_local
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


class Superseding:
    """It works on the staging tables of `importing`, before they are merged."""

    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset
        self.has_twins = False
        self.items_joined = 0
        connection.execute(_SQL["create_tables"])

    def stored_keys(self) -> tuple[list[str], pa.Table]:
        """The keys that may be an artist and a title; and the Spotify ids of the logs' songs."""
        named = self._read("named_items", "item")["item"].to_pylist()
        ids = self._read("identified_items", "item", "artist", "title")
        if len(ids):
            logged = self._read("logged_items", "item")["item"]
            ids = ids.filter(pc.is_in(ids["item"], logged.combine_chunks()))
        return named, ids

    def add_twins(self, twins: pa.Table) -> None:
        self.has_twins = True
        write_table(self._connection, Identifier("pg_temp", "twins"), twins)

    def rename(self, renamed: Mapping[str, str], same_song: Mapping[str, str]) -> None:
        """Move all that is stored or staged under each old key to its new one."""
        for table, pairs in (("renamed", renamed), ("same_song", same_song)):
            if pairs:
                rows = pa.table({"old": list(pairs), "new": list(pairs.values())})
                write_table(self._connection, Identifier("pg_temp", table), rows)
        if renamed:
            self._execute("analyze")
            self._execute("rename_staged")
            self.items_joined = self._execute("rename_items").rowcount
            self._execute("rename_edges")
            if self._execute("rename_plays").rowcount:
                self._execute("remove_doubled_plays")

    def find_exact_plays(self) -> None:
        self._execute("create_exact_plays")

    def drop_rounded_twins(self) -> int:
        """Drop the staged plays that `find_exact_plays`, or the files, have more exactly."""
        return self._execute("drop_rounded_twins").rowcount

    def remove_stored_twins(self) -> int:
        if not self.has_twins:
            return 0
        self._execute("analyze")
        if removed := self._execute("remove_stored_twins").rowcount:
            self._execute("remove_emptied_logs")
        return removed

    def _read(self, statement: str, *columns: str) -> pa.Table:
        query = _SQL[statement].format(dataset=Literal(self._dataset))
        return read_table(self._connection, query, pa.schema(dict.fromkeys(columns, pa.string())))

    def _execute(self, statement: str) -> Cursor[Any]:
        # One log may hold most of a dataset's plays, which no statistics tell the planner.
        set_local(self._connection, enable_nestloop="off")
        done = self._connection.execute(_SQL[statement], {"dataset": self._dataset})
        self._connection.execute("set local enable_nestloop to default")
        return done
