"""Our advisory locks, in a range that an application sharing the database is unlikely to use."""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psycopg

from recommender.store.server.database import Database, apply_settings, set_local

MIGRATION_LOCK = int.from_bytes(b"path") << 32

# A live run holds the lock `RUN_LOCKS + its id`.
RUN_LOCKS = MIGRATION_LOCK + 1


def folder_lock(path: str) -> int:
    """What an export holds. Two folders may share a key, and then only take turns."""
    return MIGRATION_LOCK - 1 - zlib.crc32(os.fsencode(path))


@contextmanager
def holding_lock(database: Database, key: int, patience: str | None = None) -> Iterator[None]:
    """Hold a lock on a connection of its own. It keeps no snapshot, so it delays no vacuum."""
    with database.autocommit() as connection:
        connection.execute("begin isolation level read committed")
        apply_settings(connection)
        if patience:
            set_local(connection, lock_timeout=patience)
        # Without parameters, so that no open portal pins a snapshot.
        connection.execute(f"select pg_advisory_xact_lock({key:d})")
        try:
            yield
        finally:
            with suppress(psycopg.Error):  # a lost connection has let go of the lock already
                connection.execute("rollback")
