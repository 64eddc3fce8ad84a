"""What an import replaces beyond the rows that it repeats exactly.

A dataset may hold the same song under another key, or the same play in a poorer form: from a
coarser export, or as an earlier release misread it. Left alone, those would count twice.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from psycopg import Cursor
from psycopg.sql import Identifier, Literal

from recommender.store.bulk import read_table, write_table
from recommender.store.database import Connection, set_local
from recommender.store.statements import load_statements

_SQL = load_statements("superseding")


class Superseding:
    """It works on the staging tables of `importing`, before they are merged."""

    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset
        self._sessions: set[str] = set()
        self._attributes: set[str] = set()
        self._has_former_plays = self._has_removed_plays = False
        self.has_rounded_plays = False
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

    def add(
        self, plays: pa.Table | None, sessions: Iterable[str], attributes: Iterable[str]
    ) -> None:
        """Name what is to go, if the dataset has it."""
        self._sessions.update(sessions)
        self._attributes.update(attributes)
        if plays is not None:
            self._has_former_plays = True
            write_table(self._connection, Identifier("pg_temp", "former_plays"), plays)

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

    def remove_plays(self) -> tuple[int, int]:
        """Returns how many plays were dropped from the staged ones, and from the stored ones."""
        twins = stored = 0
        if self._has_former_plays or self.has_rounded_plays or self._sessions:
            self._execute("analyze")
        if self.has_rounded_plays:
            twins = self._execute("drop_rounded_twins").rowcount
        if self._sessions:
            stored += self._execute("remove_former_sessions").rowcount
        if self._has_former_plays:
            stored += self._execute("remove_former_plays").rowcount
        self._has_removed_plays = stored > 0
        return twins, stored

    def remove_items_and_attributes(self) -> None:
        """Call it once the staged plays are stored."""
        if self._has_removed_plays:
            self._execute("remove_unplayed_items")
            self._execute("remove_emptied_sessions")
        if self._attributes:
            self._execute("remove_attributes")

    def _read(self, statement: str, *columns: str) -> pa.Table:
        query = _SQL[statement].format(dataset=Literal(self._dataset))
        return read_table(self._connection, query, pa.schema(dict.fromkeys(columns, pa.string())))

    def _execute(self, statement: str) -> Cursor[Any]:
        names = {"sessions": list(self._sessions), "attributes": list(self._attributes)}
        # One log may hold most of a dataset's plays, which no statistics tell the planner.
        set_local(self._connection, enable_nestloop="off")
        done = self._connection.execute(_SQL[statement], {"dataset": self._dataset, **names})
        self._connection.execute("set local enable_nestloop to default")
        return done
