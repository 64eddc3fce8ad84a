"""The GRANT that a refusal calls for. PostgreSQL names the object only in its English message."""

import re
from contextlib import suppress
from typing import Any

import psycopg
from psycopg.sql import Identifier

from recommender.store.statements import load_statements

_SQL = load_statements(__name__)
_REFUSALS = {
    "on_relation": r"permission denied for (?:table|view|materialized view|foreign table) (.+)",
    "on_schema": r"permission denied for schema (.+)",
    "on_function": r"permission denied for function (.+)",
    "to_create": r"permission denied for database (.+)",
    "for_temporary": r'permission denied to create temporary tables in database "(.+)"',
    "of_owner": r"(?:must be owner of \w+|permission denied for sequence) (.+)",
}


def missing_grant(connection: psycopg.Connection[Any], message: str) -> str | None:
    for statement, pattern in _REFUSALS.items():
        if refusal := re.fullmatch(pattern, message):
            with suppress(psycopg.Error):
                connection.execute("rollback")
                rows = connection.execute(_SQL[statement], {"name": refusal[1]})
                return " or ".join(grant for (grant,) in rows if grant) or owners_grant(connection)
    return None


def owners_grant(connection: psycopg.Connection[Any]) -> str | None:
    """What lets the role act as the owner of our schema, if it cannot yet."""
    return next((grant for (grant,) in connection.execute(_SQL["of_owner"], {})), None)


def grant_to_connect(error: psycopg.Error) -> str | None:
    if error.pgconn is None or "CONNECT privilege" not in str(error):
        return None
    database, role = (
        Identifier(name.decode(errors="replace")).as_string()
        for name in (error.pgconn.db, error.pgconn.user)
    )
    return f"GRANT CONNECT ON DATABASE {database} TO {role};"
