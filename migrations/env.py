"""Alembic's entry point. It looks at our schema alone, version table included."""

import re
from typing import Any

from alembic import context
from alembic.util import CommandError

from recommender.errors import RecommenderError
from recommender.store.server.connect import locate_database
from recommender.store.server.migrate import migration_transaction
from recommender.store.tables import SCHEMA, metadata


def is_ours(name: str | None, kind: str, _parents: object) -> bool:
    """Keeps autogenerate away from the application's tables and from each graph's partitions."""
    if kind == "schema":
        return name == SCHEMA
    return not (kind == "table" and re.fullmatch(r"(edges|nodes)_\d+", name or ""))


def migrate(**target: Any) -> None:
    context.configure(
        **target,
        target_metadata=metadata,
        version_table_schema=SCHEMA,
        include_schemas=True,
        include_name=is_ours,
    )
    with context.begin_transaction():
        if context.is_offline_mode():
            context.execute(f"create schema if not exists {SCHEMA}")
        context.run_migrations()


def migrate_from_the_alembic_command() -> None:
    try:
        with migration_transaction(locate_database()) as connection:
            migrate(connection=connection)
    except RecommenderError as error:
        raise CommandError(str(error)) from None  # Alembic prints these without a traceback


if context.is_offline_mode():
    # With the default style of parameters, every % in the script would be doubled.
    migrate(dialect_name="postgresql", dialect_opts={"paramstyle": "named"}, literal_binds=True)
elif database := context.config.attributes.get("database"):
    with migration_transaction(database) as given:
        migrate(connection=given)
else:
    migrate_from_the_alembic_command()
