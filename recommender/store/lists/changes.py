"""How one run's lists differ from another's."""

from dataclasses import dataclass

import pyarrow as pa
from psycopg.sql import Identifier

from recommender.catalogue import Catalogue
from recommender.store.lists.history import HISTORY, copy_lists
from recommender.store.lists.results import Owner, of_owner
from recommender.store.server.database import Connection, Database
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


@dataclass(frozen=True)
class Changes:
    """Counts of lists."""

    added: int
    removed: int
    changed: int
    unchanged: int

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {name}" for name, count in vars(self).items())


def compare_runs(
    database: Database, old_run: int | None, new_run: int, owner: Owner | None = None
) -> Changes:
    with database.snapshot() as connection:
        return _compare(connection, old_run, new_run, HISTORY, owner or {})


def compare_draft(
    database: Database, old_run: int | None, lists: pa.Table, catalogue: Catalogue
) -> Changes:
    """As `compare_runs`, for lists that are not to be stored."""
    draft = Identifier("pg_temp", "draft_lists")
    with database.transaction() as connection:
        connection.execute(_SQL["create_draft"])
        copy_lists(connection, draft, "", 0, lists, catalogue)
        return _compare(connection, old_run, 0, draft, {})


def _compare(
    connection: Connection, old: int | None, new: int, new_lists: Identifier, owner: Owner
) -> Changes:
    query = _SQL["compare"].format(new_lists=new_lists, of_owner=of_owner(owner))
    return Changes(*connection.execute(query, {"old": old, "new": new, **owner}).fetchall()[0])
