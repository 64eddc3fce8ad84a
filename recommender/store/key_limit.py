"""Keys are indexed, and PostgreSQL limits an index entry to about 2,700 bytes once compressed."""

import psycopg
import pyarrow as pa
import pyarrow.compute as pc

from recommender.store.server.database import Database

_ALWAYS_FITS = 2_400  # bytes, beside the longest name of a job


def first_unindexable(database: Database, job: str, keys: pa.Array) -> str | None:
    """The first key that is too long to index, if any.

    Only the server knows how well a key compresses, so long ones are tried in a temporary index.
    """
    long = keys.filter(pc.greater(pc.binary_length(keys), _ALWAYS_FITS))
    if not len(long):
        return None
    with database.transaction() as connection, connection.transaction(force_rollback=True):
        connection.execute(
            "create temporary table tried (job text, key text, rank int, unique (job, key, rank))"
        )
        for key in pc.unique(long).to_pylist():
            try:
                connection.execute("insert into pg_temp.tried values (%s, %s, 1)", [job, key])
            except psycopg.errors.ProgramLimitExceeded:
                return str(key)
    return None
