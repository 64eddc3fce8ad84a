"""The user's own SQL: one-off statements, and psql."""

import os
import shutil
from dataclasses import dataclass
from typing import Any, NoReturn

import psycopg

from recommender.errors import InputError, RecommenderError
from recommender.store.embedded.binaries import installed_programs
from recommender.store.server.database import Database, describe
from recommender.store.server.url import format_url


@dataclass(frozen=True)
class Answer:
    """`columns` is empty if the statement returns no rows; `status` is then all it says."""

    columns: list[str]
    rows: list[tuple[Any, ...]]
    status: str


def execute(database: Database, statements: str) -> Answer:
    """The result of the last statement. Several run as one transaction, as with `psql -c`."""
    with database.autocommit() as connection:
        try:
            cursor = connection.execute(statements.encode())
        except (psycopg.ProgrammingError, psycopg.DataError, psycopg.IntegrityError) as error:
            raise InputError(f"The statement failed: {describe(error)}") from error
        while cursor.nextset():
            pass
        columns = [column.name for column in cursor.description or ()]
        return Answer(columns, cursor.fetchall() if columns else [], cursor.statusmessage or "")


def become_psql(database: Database, arguments: list[str]) -> NoReturn:
    """Passwords stay out of the arguments, which every local user can see."""
    parameters = dict(database.parameters)
    parameters.pop("sslpassword", None)  # psql asks for it
    # The bundled psql refuses to start with settings for TLS, which are for another server.
    unwanted = ("PGSSL",) if database.is_embedded else ()
    environment = {name: text for name, text in os.environ.items() if not name.startswith(unwanted)}
    if "password" in parameters:
        environment["PGPASSWORD"] = parameters.pop("password")
    psql = (not database.is_embedded and shutil.which("psql")) or _bundled_psql(database)
    os.execve(psql, [psql, *arguments, format_url(parameters)], environment)


def _bundled_psql(database: Database) -> str:
    """The bundled psql. It lacks TLS, so it is refused where our connections use TLS."""
    with database.autocommit() as connection:
        if connection.pgconn.ssl_in_use:
            raise RecommenderError(
                "This server is reached through TLS, which the bundled psql lacks. Install"
                " PostgreSQL's client, or use `recommender sql`."
            )
    return str(installed_programs() / "psql")
