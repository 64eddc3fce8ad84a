"""Find the database that the settings name, and see that its schema is the one we know."""

import os

from recommender.errors import RecommenderError
from recommender.store.database import Database, require_answer, scalar
from recommender.store.embedded.server import EmbeddedServer
from recommender.store.url import parse_url

SCHEMA_REVISION = "0002"


def configured_url(url: str | None) -> str | None:
    """None means the embedded server."""
    return url or os.environ.get("RECOMMENDER_DATABASE_URL") or None


def database_exists(url: str | None = None) -> bool:
    """Whether there is a server to ask, short of creating the embedded one."""
    return bool(configured_url(url)) or os.path.lexists(EmbeddedServer.from_environment().folder)


def locate_database(url: str | None = None) -> Database:
    """The database at `url` or the environment's; else the embedded one, started if need be."""
    if url := configured_url(url):
        return Database(parse_url(url))
    server = EmbeddedServer.from_environment()
    server.start()
    return Database(server.parameters, is_embedded=True)


def open_database(url: str | None = None) -> Database:
    """A database ready for use. Only the embedded one is upgraded unasked."""
    database = locate_database(url)
    revision = current_revision(database)
    if revision == SCHEMA_REVISION:
        return database
    if not database.is_embedded:
        state = "an older recommender schema" if revision else "no recommender schema yet"
        raise RecommenderError(f"The database has {state}. Run `recommender db upgrade`.")

    from recommender.store.migrate import upgrade  # Alembic is slow to import and seldom needed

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
