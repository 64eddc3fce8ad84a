"""Connections and transactions.

Nothing here outlives a transaction: no session settings, session locks or prepared statements.
That is what lets the product run behind a transaction-mode pooler.
"""

import os
import selectors
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

import psycopg

from recommender.errors import RecommenderError
from recommender.store.server.privileges import grant_to_connect, missing_grant
from recommender.store.server.url import Parameters
from recommender.store.statements import load_statements

Connection = psycopg.Connection[tuple[Any, ...]]

OLDEST_SERVER = 14
GRANTED_BY = " An administrator can give it with: "
_POOLER_PATIENCE_SECONDS = 10

_SQL = load_statements(__name__)


class DatabaseError(RecommenderError):
    """The server could not be reached, or refused a statement."""


@dataclass(frozen=True)
class Database:
    """How to reach a server. `name` starts its error messages, unless it holds our schema."""

    parameters: Parameters = field(repr=False)
    is_embedded: bool = False
    name: str | None = None

    def connect(self) -> Connection:
        """A connection in autocommit mode. The caller closes it."""
        defaults = {
            "fallback_application_name": "recommender",
            "keepalives_idle": "60",
            "keepalives_interval": "10",
        }
        if "PGCONNECT_TIMEOUT" not in os.environ:
            defaults["connect_timeout"] = "5"
        parameters: dict[str, Any] = defaults | self.parameters | {"client_encoding": "UTF8"}
        try:
            connection = psycopg.connect(**parameters, autocommit=True, prepare_threshold=None)
        except psycopg.errors.ConnectionTimeout:
            address = ":".join(parameters[key] for key in ("host", "port") if key in parameters)
            raise DatabaseError(
                f"Cannot connect to PostgreSQL: {address or 'the server'} did not answer in time."
            ) from None
        except psycopg.Error as error:
            cause = describe(error) + _granted_by(grant_to_connect(error))
            raise DatabaseError(f"Cannot connect to PostgreSQL: {cause}") from None
        if connection.info.server_version < OLDEST_SERVER * 10_000:
            connection.close()
            raise DatabaseError(f"The server is too old: PostgreSQL {OLDEST_SERVER}+ is needed.")
        return connection

    def address(self, connection: Connection) -> str:
        """In words, as libpq resolved it, and with no password."""
        if self.is_embedded:
            return "the embedded server"
        info = connection.info
        return f"the database {info.dbname!r} at {info.host}:{info.port}"

    @contextmanager
    def autocommit(self) -> Iterator[Connection]:
        try:
            with closing(self.connect()) as connection:
                try:
                    yield connection
                except psycopg.Error as error:
                    raise explain(error, connection) from error
        except DatabaseError as error:
            if self.name is None:
                raise
            raise DatabaseError(f"{self.name}: {error}") from error

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Commits if the block ends well. Otherwise closing the connection rolls it back."""
        with self.autocommit() as connection:
            connection.execute("begin isolation level read committed")
            apply_settings(connection)
            yield connection
            connection.execute("commit")

    @contextmanager
    def brief_transaction(self) -> Iterator[Connection]:
        """A transaction that takes locks which other runs need, and so may not stall."""
        with self.transaction() as connection:
            end_if_stalled(connection)
            yield connection

    @contextmanager
    def snapshot(self, *, as_in_psql: bool = False) -> Iterator[Connection]:
        """A transaction that cannot write, and sees the database as of its start.

        `as_in_psql` keeps the session's own time zone and style of dates.
        """
        with self.autocommit() as connection:
            connection.execute("begin isolation level repeatable read, read only")
            apply_settings(connection, as_in_psql=as_in_psql)
            connection.execute(_SQL["search_our_schema_last"])
            yield connection
            # Undoes what read-only mode lets a user's query do: NOTIFY, SET, large objects.
            connection.execute("rollback")


def require_answer(connection: Connection) -> None:
    """A pooler accepts connections while its server is down, and then sits on them for minutes."""
    connection.pgconn.send_query(b"select")
    with selectors.DefaultSelector() as selector:
        selector.register(connection, selectors.EVENT_READ)
        if not selector.select(_POOLER_PATIENCE_SECONDS):
            raise DatabaseError(
                f"Cannot connect to PostgreSQL: {connection.info.host}:{connection.info.port} runs"
                " no query. If it is a pooler, its server is down or its pool is full."
            )
    try:
        raise_if_failed(connection)
    except psycopg.Error as error:
        raise DatabaseError(f"Cannot connect to PostgreSQL: {describe(error)}") from None


def raise_if_failed(connection: Connection) -> None:
    """Collect the outcome of a statement that was sent or read through libpq itself."""
    for result in list(iter(connection.pgconn.get_result, None)):
        if result.status == psycopg.pq.ExecStatus.FATAL_ERROR:
            raise psycopg.errors.error_from_result(result)


def apply_settings(connection: Connection, *, as_in_psql: bool = False) -> None:
    connection.execute(_SQL["settings"])
    if not as_in_psql:
        connection.execute(_SQL["our_formats"])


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


def explain(error: psycopg.Error, connection: Connection) -> DatabaseError:
    """A readable error, with a remedy if one is known. Finding it may roll back the transaction."""
    if isinstance(error, psycopg.errors.InsufficientPrivilege):
        remedy = _granted_by(missing_grant(connection, describe(error)))
        return DatabaseError(f"The database role lacks a privilege: {describe(error)}{remedy}")
    if isinstance(error, psycopg.errors.LockNotAvailable):
        return DatabaseError(
            f"Another session holds a lock that is needed: {describe(error)}."
            " Try again when its query, import or backup has ended."
        )
    if "conflict with recovery" in describe(error):
        return DatabaseError(
            f"The standby gave up on the query: {describe(error)}."
            " Turn on hot_standby_feedback there, or raise max_standby_streaming_delay."
        )
    is_lost = (error.sqlstate or "08").startswith(("08", "57P"))  # 57P: shutdowns and terminations
    if isinstance(error, psycopg.OperationalError) and is_lost:
        return DatabaseError(f"The connection to PostgreSQL was lost: {describe(error)}")
    return DatabaseError(f"PostgreSQL reported: {describe(error)}")


def _granted_by(grant: str | None) -> str:
    return f".{GRANTED_BY}{grant}" if grant else ""
