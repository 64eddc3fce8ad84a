"""Erase one user's data."""

from dataclasses import dataclass

from recommender.errors import InputError
from recommender.store.database import Database
from recommender.store.replication import LISTS, require_writable
from recommender.store.statements import load_statements

_SQL = load_statements("erasure")


@dataclass(frozen=True)
class Erased:
    sessions: int
    plays: int
    lists: int


def erase_user(database: Database, keys: list[str]) -> Erased:
    """Remove the imported sessions and the lists of the user who goes by these `keys`."""
    if not all(keys):
        raise InputError("The user's key is empty.")  # it would match all sessions without one
    require_writable(database, "sessions", "session_items", frees_keys=True)
    require_writable(database, *LISTS)
    with database.brief_transaction() as connection:
        sessions, plays = connection.execute(_SQL["erase_plays"], {"keys": keys}).fetchall()[0]
        connection.execute(_SQL["stop_personal_runs"])
        lists = connection.execute(_SQL["erase_lists"], {"keys": keys}).rowcount
    return Erased(sessions, plays, lists)


def similar_users(database: Database, key: str) -> list[str]:
    """A few stored keys that differ from this one at most in case, spaces or leading zeros."""
    with database.snapshot() as connection:
        return [each for (each,) in connection.execute(_SQL["similar_users"], {"key": key})]
