"""Run the Alembic migrations, from `recommender db upgrade` or from plain `alembic`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from recommender.bundled import bundled
from recommender.store.server.database import Database, apply_settings, explain
from recommender.store.server.locks import MIGRATION_LOCK
from recommender.store.server.replication import logical_publications, unpublished_revision
from recommender.store.tables import SCHEMA

logger = logging.getLogger(__name__)


def upgrade(database: Database) -> None:
    with database.snapshot() as connection:
        publications = logical_publications(connection)
    for publication in publications:
        logger.warning(
            "%s",
            f"The publication {publication.name!r} covers our tables. Its subscribers stop at"
            " the next import or run, unless `recommender db upgrade` has been run on them too.",
        )
    command.upgrade(alembic_config(database), "head")


def alembic_config(database: Database) -> Config:
    config = Config(attributes={"database": database})
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    return config


@contextmanager
def migration_transaction(database: Database) -> Iterator[sa.Connection]:
    """One transaction for all steps, which a second migrator waits for and then finds done."""
    driver = database.connect()
    engine = sa.create_engine(
        "postgresql+psycopg://",
        creator=lambda: driver,
        poolclass=sa.NullPool,
        isolation_level="READ COMMITTED",
    )
    try:
        with engine.begin() as connection:
            apply_settings(driver)
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(MIGRATION_LOCK)))
            # A role named after the schema would otherwise make it the default one.
            connection.execute(sa.text("set local search_path = pg_catalog"))
            connection.dialect.default_schema_name = "pg_catalog"
            # IF NOT EXISTS would need the right to create schemas even when this one is there.
            if not sa.inspect(connection).has_schema(SCHEMA):
                connection.execute(sa.schema.CreateSchema(SCHEMA))
            with unpublished_revision(driver):
                yield connection
    except (sa.exc.DBAPIError, psycopg.Error) as error:
        cause = error.orig if isinstance(error, sa.exc.DBAPIError) else error
        if not isinstance(cause, psycopg.Error):
            raise
        with database.autocommit() as fresh:  # the engine has closed ours
            raise explain(cause, fresh) from error
    finally:
        driver.close()
