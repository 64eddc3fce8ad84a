"""A user's query, wrapped so that its columns can be checked, converted and read in bulk."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import psycopg
import pyarrow as pa
from psycopg.sql import SQL, Composable, Composed, Identifier

from recommender.errors import InputError, did_you_mean
from recommender.store.bulk import read_table
from recommender.store.server.database import Connection, describe, scalar, set_local
from recommender.store.statements import load_statements

ROW_SECURITY = "Row-level security"
INTEGERS = {"int2", "int4", "int8"}
FLOATS = {"float4", "float8"}
TIMES = {"timestamptz", "timestamp", "date", "time", "timetz", "interval"}

_SQL = load_statements(__name__)
_KEY_COLUMNS = ("item", "session", "user", "source", "target", "title")
_AS_TEXT = {
    "date": SQL("to_json({}) #>> '{{}}'"),
    "timestamp": SQL("replace(to_json({}) #>> '{{}}', 'T', ' ')"),
    "timestamptz": SQL("replace(to_json({} at time zone 'UTC') #>> '{{}}', 'T', ' ') || '+00'"),
}
# SQLSTATEs that blame the query: it is unsupported, writes or has bad syntax;
_NOT_A_SELECT = ("0A", "25006", "25001", "42601")
# or it is wrong in cardinality, data or names.
_QUERY_FAULTS = (*_NOT_A_SELECT, "21", "22", "3F", "42")


class SourceQuery:
    """`key` is the job key that errors name. `rows` is the query as a subquery called `given`.

    `types` has each column's type, by its name in `pg_type`.
    """

    def __init__(self, connection: Connection, key: str, query: str | Composable) -> None:
        self.connection = connection
        self._key = key
        if isinstance(query, str):
            query = SQL(query.strip().rstrip("; \t\n"))
        self.rows = SQL("(\n{}\n) as given").format(query)
        with self._diagnose():
            # A binary result takes the extended protocol, which refuses a second statement.
            columns = connection.execute(self._probe, binary=True).description or ()
        found = connection.execute(_SQL["type_names"], [[each.type_code for each in columns]])
        names: dict[int, str] = dict(found.fetchall())
        self.types: dict[str, str] = {each.name: names[each.type_code] for each in columns}

    @property
    def _probe(self) -> Composed:
        return SQL("select * from {} limit 0").format(self.rows)

    def row_security_note(self) -> str | None:
        """With `row_security` off, the server refuses what a policy would filter, also in views."""
        try:
            with self.connection.transaction(force_rollback=True):
                set_local(self.connection, row_security="off")
                self.connection.execute(self._probe, binary=True)
        except psycopg.errors.InsufficientPrivilege as error:
            table = re.search('".*"', describe(error))
            where = f" on the table {table[0]}" if table else ""
            return f"{ROW_SECURITY}{where} may hide rows from {self._key}."
        return None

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

    def as_float(self, name: str) -> Composable:
        """Times and intervals are in seconds."""
        form = "date_part('epoch', {})" if self.types[name] in TIMES else "{}::float8"
        return SQL(form).format(self.column(name))

    def as_text(self, name: str) -> Composable:
        """A key that is a date or a time is written one way, whatever the session's settings."""
        return _AS_TEXT.get(self.types.get(name, ""), SQL("{}::text")).format(self.column(name))

    def compares_loosely(self, name: str) -> bool:
        """Whether the column holds different texts equal."""
        if self.types[name] not in ("text", "varchar", "bpchar"):
            return self.types[name] == "citext"
        query = _SQL["is_loose_collation"].format(column=self.column(name), rows=self.rows)
        return bool(scalar(self.connection.execute(query, binary=True)))

    def read(self, statement: SQL, schema: pa.Schema, **parts: Composable) -> pa.Table:
        """The statement may use `rows`, and any of `_KEY_COLUMNS` as text."""
        with self._diagnose():
            keys = {name: self.as_text(name) for name in _KEY_COLUMNS}
            query = statement.format(rows=self.rows, **keys, **parts)
            return read_table(self.connection, query, schema)

    @contextmanager
    def _diagnose(self) -> Iterator[None]:
        try:
            yield
        except psycopg.errors.InsufficientPrivilege:
            raise
        except psycopg.Error as error:
            if not (error.sqlstate or "").startswith(_QUERY_FAULTS):
                raise
            is_select = not (error.sqlstate or "").startswith(_NOT_A_SELECT)
            hint = "" if is_select else ". It must be a single SELECT that writes nothing."
            raise InputError(f"{self._key} failed: {describe(error)}{hint}") from error
