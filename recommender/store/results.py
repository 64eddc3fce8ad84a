"""Read stored lists back, with their items' details."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from psycopg.rows import dict_row
from psycopg.sql import SQL, Identifier, Literal

from recommender.store.bulk import read_table
from recommender.store.database import Database, scalar
from recommender.store.statements import load_statements

_SQL = load_statements("results")


def stored_lists(
    database: Database,
    job: str,
    *,
    run_id: int | None = None,
    seed: str | None = None,
    user: str | None = None,
    limit: int | None = None,
) -> Iterator[dict[str, Any]]:
    """The job's current lists, or those of one run, streamed from one snapshot."""
    table = Identifier("recommender", "recommended_paths" if run_id is None else "path_history")
    values = {"job": job, "run_id": run_id, "seed": seed, "user": user, "limit": limit}
    with (
        database.snapshot() as connection,
        connection.cursor("lists", row_factory=dict_row) as cursor,
    ):
        cursor.itersize = 1_000
        only = SQL("only" if scalar(connection.execute(_SQL["has_unreadable_graphs"])) else "")
        yield from cursor.execute(_SQL["lists"].format(table=table, only=only), values)


def recently_listed(database: Database, job: str, runs: int) -> pa.Table:
    """The items in the job's last successful runs, by the seed or user ("" for neither)."""
    query = _SQL["items_of_recent_runs"].format(job=Literal(job), runs=Literal(runs))
    with database.snapshot() as connection:
        return read_table(connection, query, pa.schema({"owner": pa.string(), "item": pa.string()}))
