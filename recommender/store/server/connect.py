"""Find the database that the settings name, and see that its schema is the one we know."""

import logging
import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from recommender.errors import RecommenderError
from recommender.store.server.database import Database, require_answer, scalar
from recommender.store.server.url import parse_url

if TYPE_CHECKING:
    from recommender.store.embedded.server import EmbeddedServer

logger = logging.getLogger(__name__)

SCHEMA_REVISION = "0012"
_SERVER_VARIABLES = ("PGHOST", "PGHOSTADDR", "PGPORT", "PGDATABASE", "PGUSER", "PGSERVICE")


def configured_url(url: str | None) -> str | None:
    """None means the embedded server."""
    return url or os.environ.get("RECOMMENDER_DATABASE_URL") or None


def embedded_server() -> "EmbeddedServer":
    """Imported only here, since it needs modules that some platforms lack."""
    try:
        from recommender.store.embedded.server import EmbeddedServer
    except ImportError as error:
        raise RecommenderError(
            f"The embedded database cannot run on this platform, which has no {error.name}."
            " Set RECOMMENDER_DATABASE_URL."
        ) from None
    return EmbeddedServer.from_environment()


def unused_variables() -> list[str]:
    """The libpq variables that are set and name a server. Without a URL they are ignored."""
    return [name for name in _SERVER_VARIABLES if os.environ.get(name)]


def database_exists(url: str | None = None) -> bool:
    """Whether there is a server to ask, short of creating the embedded one."""
    return bool(configured_url(url)) or embedded_server().exists


def locate_database(url: str | None = None) -> Database:
    """The database at `url` or the environment's; else the embedded one, started if need be."""
    if url := configured_url(url):
        return Database(parse_url(url))
    server = embedded_server()
    if variables := unused_variables():
        _warn_once(server.home, ", ".join(variables))
    server.start()
    return Database(server.parameters, is_embedded=True)


@cache
def _warn_once(home: Path, variables: str) -> None:
    logger.warning(
        "%s",
        f"Using the embedded server in {home}, and not {variables}. For the server that libpq's"
        " variables name, set RECOMMENDER_DATABASE_URL=postgresql://",
    )


def open_database(url: str | None = None) -> Database:
    """A database ready for use. Only the embedded one is upgraded unasked."""
    database = locate_database(url)
    revision = current_revision(database)
    if revision == SCHEMA_REVISION:
        return database
    if not database.is_embedded:
        state = "an older recommender schema" if revision else "no recommender schema yet"
        raise RecommenderError(f"The database has {state}. Run `recommender db upgrade`.")

    from recommender.store.server.migrate import (
        upgrade,  # Alembic is slow to import and seldom needed
    )

    upgrade(database)
    return database


def reach_database(url: str | None = None) -> Database:
    """For the user's own SQL, which may be what they need to mend an outdated schema."""
    return locate_database(url) if configured_url(url) else open_database()


def current_revision(database: Database) -> str | None:
    """The revision of the schema, which must not be from a later release."""
    with database.autocommit() as connection:
        require_answer(connection)
        if not scalar(connection.execute("select to_regclass('recommender.alembic_version')")):
            return None
        revision: str | None = scalar(
            connection.execute("select version_num from recommender.alembic_version")
        )
    if revision and revision > SCHEMA_REVISION:
        raise RecommenderError(
            f"The database's schema ({revision}) is newer than this release's ({SCHEMA_REVISION})."
            " Install a newer release of the recommender."
        )
    return revision
