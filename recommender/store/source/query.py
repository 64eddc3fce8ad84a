"""A user's query, wrapped so that its columns can be checked, converted and read in bulk."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import psycopg
import pyarrow as pa
from psycopg.sql import SQL, Composable, Identifier

from recommender.errors import InputError, did_you_mean
from recommender.store.bulk import read_table
from recommender.store.database import Connection, describe

# SQLSTATE classes that blame the query: unsupported, cardinality, data, read-only, names, syntax.
_QUERY_FAULTS = {"0A", "21", "22", "25", "3F", "42"}


class SourceQuery:
    """`key` is the job key that errors name. `rows` is the query as a subquery called `given`."""

    def __init__(self, connection: Connection, key: str, query: str | Composable) -> None:
        self._connection = connection
        self._key = key
        if isinstance(query, str):
            query = SQL(query.strip().rstrip("; \t\n"))
        self.rows = SQL("(\n{}\n) as given").format(query)
        with self._blame():
            # A binary result takes the extended protocol, which refuses a second statement.
            probe = connection.execute(
                SQL("select * from {} limit 0").format(self.rows), binary=True
            )
        self.types = {column.name: column.type_display for column in probe.description or ()}

    def check_columns(self, required: Sequence[str], optional: Sequence[str] | None) -> None:
        """`optional` is None where any other column is welcome."""
        for name in required:
            if name not in self.types:
                raise InputError(
                    f"{self._key} must return a column called {name}, and returns"
                    f" {', '.join(self.types) or 'none'}. Name it with AS."
                )
        for name in self.types if optional is not None else ():
            if name not in (known := [*required, *(optional or ())]):
                hint = did_you_mean(name, known) or f" It can return {', '.join(known)}."
                raise InputError(f"{self._key} returns the unknown column {name!r}.{hint}")

    def column(self, name: str) -> Composable:
        """The column, or null if the query has none of that name."""
        return Identifier("given", name) if name in self.types else SQL("null")

    def read(self, statement: SQL, schema: pa.Schema, **parts: Composable) -> pa.Table:
        with self._blame():
            return read_table(self._connection, statement.format(rows=self.rows, **parts), schema)

    @contextmanager
    def _blame(self) -> Iterator[None]:
        try:
            yield
        except psycopg.errors.InsufficientPrivilege:
            raise
        except psycopg.Error as error:
            if (error.sqlstate or "")[:2] not in _QUERY_FAULTS:
                raise
            is_select = (error.sqlstate or "")[:2] not in {"0A", "25"} and error.sqlstate != "42601"
            hint = "" if is_select else ". It must be a single SELECT that writes nothing."
            raise InputError(f"{self._key} failed: {describe(error)}{hint}") from error
