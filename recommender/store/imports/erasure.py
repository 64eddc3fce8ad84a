"""Erase one user's data."""

import logging
from dataclasses import dataclass

from psycopg.sql import Identifier

from recommender.errors import InputError
from recommender.store.server.database import GRANTED_BY, Database, scalar, set_local
from recommender.store.server.privileges import owners_grant
from recommender.store.server.replication import LISTS, require_writable
from recommender.store.statements import load_statements

logger = logging.getLogger(__name__)

_SQL = load_statements(__name__)
# Each table that holds a user's keys or plays, and a row for it that holds nobody's.
_PLACEHOLDERS = {
    "sessions": _SQL["placeholder_session"],
    "session_items": _SQL["placeholder_play"],
    "recommended_paths": _SQL["placeholder_list"],
    "path_history": _SQL["placeholder_list"],
    "feedback": _SQL["placeholder_feedback"],
    "run_bans": _SQL["placeholder_bans"],
    "run_variety": _SQL["placeholder_variety"],
}


@dataclass(frozen=True)
class Erased:
    """`ban_lists` are the user's bans as runs have stored them, one for each run."""

    sessions: int
    plays: int
    lists: int
    feedback: int
    ban_lists: int


def erase_user(database: Database, keys: list[str]) -> Erased:
    """Remove the imported sessions, feedback and lists of the user who goes by these `keys`."""
    if not all(keys):
        raise InputError("The user's key is empty.")  # it would match all sessions without one
    require_writable(database, "sessions", "session_items", "feedback", frees_keys=True)
    require_writable(database, *LISTS)
    with database.brief_transaction() as connection:
        sessions, plays = connection.execute(_SQL["erase_plays"], {"keys": keys}).fetchall()[0]
        feedback, datasets = connection.execute(_SQL["erase_feedback"], {"keys": keys}).fetchall()[
            0
        ]
        connection.execute(_SQL["lock_runs"])
        connection.execute(_SQL["stop_personal_runs"], {"datasets": datasets})
        lists = connection.execute(_SQL["erase_lists"], {"keys": keys}).rowcount
        ban_lists = connection.execute(_SQL["erase_bans"], {"keys": keys}).rowcount
    _renew_statistics(database)  # even if nothing was found: they outlive rows removed earlier
    return Erased(sessions, plays, lists, feedback, ban_lists)


def _renew_statistics(database: Database) -> None:
    """The planner's statistics quote sampled values, which `pg_stats` shows.

    ANALYZE keeps the old ones if it samples no row, and before PostgreSQL 18 only a superuser can
    delete them. So an empty table is analysed with a placeholder, which no other session sees.
    """
    with database.snapshot() as connection:
        if grant := owners_grant(connection):  # ANALYZE would skip the tables, and not fail
            logger.warning(
                "%s",
                "The planner's statistics may still hold the user's keys, since only the tables'"
                f" owner can renew them. Erase the user again as that role.{GRANTED_BY}{grant}",
            )
            return
    for name, row in _PLACEHOLDERS.items():
        table = Identifier("recommender", name)
        analyze = _SQL["analyze"].format(table=table)
        with database.brief_transaction() as connection:
            connection.execute(analyze)
            if not scalar(connection.execute(_SQL["sampled_nothing"], [name])):
                continue
            # A sample of 3 million pages finds the row among those that deletions have emptied.
            set_local(connection, default_statistics_target="10000")
            added = scalar(connection.execute(_SQL["add_placeholder"].format(table=table, row=row)))
            connection.execute(analyze)
            connection.execute(_SQL["remove_placeholder"].format(table=table), [added])


def similar_users(database: Database, key: str) -> list[str]:
    """A few stored keys that differ from this one at most in case, spaces or leading zeros."""
    with database.snapshot() as connection:
        return [each for (each,) in connection.execute(_SQL["similar_users"], {"key": key})]
