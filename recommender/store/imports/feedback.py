"""Merge an import's feedback, and keep a dataset's feedback on the keys that its plays have."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa
from psycopg import Cursor
from psycopg.sql import Identifier, Literal

from recommender.store.bulk import read_table, write_table
from recommender.store.server.database import Connection, set_local
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


class StagedFeedback:
    """It works on `staged_feedback`, which `importing` fills."""

    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset
        self._has_moved = False
        connection.execute(_SQL["create_tables"])

    def names(self) -> list[str]:
        """Its items, stored or staged, that may be an artist and a title."""
        query = _SQL["named_items"].format(dataset=Literal(self._dataset))
        found = read_table(self._connection, query, pa.schema({"item": pa.string()}))
        return list(found["item"].to_pylist())

    def rename(self, keys: Mapping[str, str]) -> None:
        """Stored rows are staged again, since the new key may have them already."""
        if keys:
            pairs = pa.table({"old": list(keys), "new": list(keys.values())})
            write_table(self._connection, Identifier("pg_temp", "respelt"), pairs)
            self._execute("analyze_staged")
            self._execute("rename_staged")
            self._has_moved = bool(self._execute("restage_renamed").rowcount)

    def merge(self, *, is_with_plays: bool, may_overlap: bool) -> tuple[int, int]:
        """Returns how many rows are new, and how many the files had more than once.

        `may_overlap`: the files have plays that another export has at more or less exact times.
        """
        if not self._execute("has_staged").fetchone():
            return 0, 0
        self._execute("analyze_staged")
        added, repeats = self._execute("merge", with_plays=is_with_plays).fetchall()[0]
        if may_overlap or self._has_moved:
            added -= self._execute("remove_rounded_twins").rowcount
        self._execute("analyze_stored")
        return max(int(added), 0), int(repeats)

    def strangers(self) -> tuple[int, str | None, int]:
        """Staged rows that the plays do not meet: how many by their item, one such, and by user."""
        by_item, example, by_user = self._execute("strangers").fetchall()[0]
        return by_item, example, by_user

    def _execute(self, statement: str, **values: bool) -> Cursor[Any]:
        # One user may have most of a dataset's rows, which no statistics tell the planner.
        set_local(self._connection, enable_nestloop="off")
        done = self._connection.execute(_SQL[statement], {"dataset": self._dataset, **values})
        self._connection.execute("set local enable_nestloop to default")
        return done
