"""Connections and transactions.

Nothing here outlives a transaction: no session settings, session locks or prepared statements.
That is what lets the product run behind a transaction-mode pooler.
"""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

import psycopg

from recommender.errors import RecommenderError
from recommender.store.url import Parameters

Connection = psycopg.Connection[tuple[Any, ...]]

OLDEST_SERVER = 14

# Whatever the server's or the role's defaults are.
_TRANSACTION_SETTINGS = {
    "idle_in_transaction_session_timeout": "0",  # we compute between statements
    "extra_float_digits": "3",  # weights come back to the last bit
    "datestyle": "ISO",
    "timezone": "UTC",
    "jit": "off",
}


class DatabaseError(RecommenderError):
    """The server could not be reached, or refused a statement."""


@dataclass(frozen=True)
class Database:
    parameters: Parameters = field(repr=False)
    is_embedded: bool = False

    def connect(self) -> Connection:
        """A connection in autocommit mode. The caller closes it."""
        defaults = {"fallback_application_name": "recommender", "keepalives_idle": "60"}
        if "PGCONNECT_TIMEOUT" not in os.environ:
            defaults["connect_timeout"] = "5"
        parameters: dict[str, Any] = defaults | self.parameters | {"client_encoding": "UTF8"}
        try:
            connection = psycopg.connect(**parameters, autocommit=True, prepare_threshold=None)
        except psycopg.Error as error:
            raise DatabaseError(f"Cannot connect to PostgreSQL: {describe(error)}") from None
        if connection.info.server_version < OLDEST_SERVER * 10_000:
            connection.close()
            raise DatabaseError(f"The server is too old: PostgreSQL {OLDEST_SERVER}+ is needed.")
        return connection

    @contextmanager
    def autocommit(self) -> Iterator[Connection]:
        try:
            with closing(self.connect()) as connection:
                yield connection
        except psycopg.Error as error:
            raise explain(error) from error

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Commits if the block ends well. Otherwise closing the connection rolls it back."""
        with self._begin("begin isolation level read committed") as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A transaction that cannot write, and sees the database as of its first query."""
        with self._begin("begin isolation level repeatable read, read only") as connection:
            yield connection

    @contextmanager
    def _begin(self, statement: str) -> Iterator[Connection]:
        with self.autocommit() as connection:
            connection.execute(statement)
            set_local(connection, **_TRANSACTION_SETTINGS)
            yield connection
            connection.execute("commit")


def set_local(connection: Connection, **settings: str) -> None:
    connection.execute(
        "select set_config(name, value, true) from unnest(%s::text[], %s::text[]) s(name, value)",
        [list(settings), list(settings.values())],
    )


def end_if_stalled(connection: Connection) -> None:
    """Call before taking a lock that other runs need: a frozen client must not hold it for ever."""
    set_local(connection, idle_in_transaction_session_timeout="30s")


def scalar(cursor: psycopg.Cursor[tuple[Any, ...]]) -> Any:
    """The first column of the first row, or None if there is no row."""
    row = cursor.fetchone()
    return None if row is None else row[0]


def describe(error: psycopg.Error) -> str:
    """The server's own words, on one line."""
    message = error.diag.message_primary or str(error).strip().partition("\n")[0]
    return " ".join(message.removeprefix("connection failed: ").split())


def explain(error: psycopg.Error) -> DatabaseError:
    if isinstance(error, psycopg.errors.InsufficientPrivilege):
        return DatabaseError(f"The database role lacks a privilege: {describe(error)}")
    if isinstance(error, psycopg.OperationalError) and (error.sqlstate or "08")[:2] == "08":
        return DatabaseError(f"The connection to PostgreSQL was lost: {describe(error)}")
    return DatabaseError(f"PostgreSQL reported: {describe(error)}")
