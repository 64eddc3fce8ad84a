"""A shortcut for a large import: numbered plays of a new session need no merging.

They are copied straight to their table, which spares writing, grouping and joining a staged copy.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from psycopg.sql import Identifier

from recommender.store.bulk import write_table
from recommender.store.server.database import Connection, scalar
from recommender.store.statements import load_statements

# In a batch. With fewer, looking the sessions up would cost more than it saves.
LEAST_PLAYS_PER_SESSION = 5

_SQL = load_statements(__name__)


class NewPlaylists:
    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset
        self._plays = 0
        connection.execute(_SQL["create_register"])

    def store(self, rows: pa.Table, file: int) -> pa.Table:
        """Store the plays that can take the shortcut, and return the others."""
        if rows["position"].null_count:
            return rows
        users, sessions = (rows[name].fill_null("") for name in ("user", "session"))
        keys = pc.binary_join_element_wise(users, sessions, "\0").combine_chunks()
        _, firsts, session_of = np.unique(
            keys.dictionary_encode().indices, return_index=True, return_inverse=True
        )
        if len(rows) < LEAST_PLAYS_PER_SESSION * len(firsts):
            return rows

        named = pa.table({"users": users, "sessions": sessions, "lines": rows["line"]})
        values = named.take(firsts).to_pydict() | {"dataset": self._dataset, "file": file}
        self._connection.execute(_SQL["register"], values)
        found = [each for (each,) in self._connection.execute(_SQL["ids"], values)]
        ids = pa.array(found, pa.int64()).take(session_of)

        plays = rows.select(["position", "time", "item"]).rename_columns({"time": "played_at"})
        plays = plays.append_column("session_id", ids).filter(ids.is_valid())
        write_table(self._connection, Identifier("recommender", "session_items"), plays)
        self._plays += len(plays)
        return rows.filter(ids.is_null())

    def settle(self) -> tuple[int, int]:
        """Hand back to staging each session that has plays there too, as it must be merged whole.

        Returns how many sessions and plays stay stored.
        """
        if not self._plays:
            return 0, 0
        self._connection.execute(_SQL["analyze_register"])
        recalled = self._connection.execute(_SQL["recall"]).rowcount
        return scalar(self._connection.execute(_SQL["count"])), self._plays - recalled
