"""Read stored lists back, with their items' details."""

from collections.abc import Iterator, Mapping
from typing import Any

import pyarrow as pa
from psycopg.rows import dict_row
from psycopg.sql import SQL, Composed, Identifier, Literal, Placeholder

from recommender.catalogue import ITEM_SCHEMA
from recommender.store.bulk import read_table
from recommender.store.server.database import Database, scalar
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)

# A filter on the owner columns. None matches null, and a column that is left out matches anything.
Owner = Mapping[str, str | None]


def stored_lists(
    database: Database,
    job: str,
    *,
    run_id: int | None = None,
    owner: Owner | None = None,
    limit: int | None = None,
) -> Iterator[dict[str, Any]]:
    """The job's current lists, or those of one run, streamed from one snapshot."""
    table, values = _table(run_id), {"job": job, "run_id": run_id, "limit": limit, **(owner or {})}
    with (
        database.snapshot() as connection,
        connection.cursor("lists", row_factory=dict_row) as cursor,
    ):
        cursor.itersize = 1_000
        only = SQL("only" if scalar(connection.execute(_SQL["has_unreadable_graphs"])) else "")
        query = _SQL["lists"].format(table=table, only=only, of_owner=of_owner(owner or {}))
        yield from cursor.execute(query, values)


def stored_columns(
    database: Database, job: str, *, run_id: int | None, owner: Owner
) -> dict[str, list[Any]]:
    """Those lists as they are stored, by column."""
    query = _SQL["rows"].format(table=_table(run_id), of_owner=of_owner(owner))
    with database.snapshot() as connection:
        cursor = connection.execute(query, {"job": job, "run_id": run_id, **owner}, binary=True)
        rows, names = cursor.fetchall(), [column.name for column in cursor.description or ()]
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def listed_items(database: Database, run_id: int) -> tuple[pa.Table, pa.Table]:
    """A run's `list`, `user` and `item` that bans apply to; and its items in `ITEM_SCHEMA`."""
    steps = pa.schema({"list": pa.int64(), "user": pa.string(), "item": pa.string()})
    run = Literal(run_id)
    with database.snapshot() as connection:
        return (
            read_table(connection, _SQL["listed_items"].format(run=run), steps),
            read_table(connection, _SQL["described_items"].format(run=run), ITEM_SCHEMA),
        )


def _table(run_id: int | None) -> Identifier:
    return Identifier("recommender", "recommended_paths" if run_id is None else "path_history")


def of_owner(owner: Owner) -> Composed:
    """The SQL condition for an owner. It uses `=` or `is null`, both of which an index serves."""
    conditions = (
        SQL("{} is null").format(Identifier(column))
        if key is None
        else SQL("{} = {}").format(Identifier(column), Placeholder(column))
        for column, key in owner.items()
    )
    return SQL(" and ").join([SQL("true"), *conditions])


def recently_listed(database: Database, job: str, runs: int) -> pa.Table:
    """The items in the job's last successful runs, by the `owner_key` of their lists."""
    query = _SQL["items_of_recent_runs"].format(job=Literal(job), runs=Literal(runs))
    with database.snapshot() as connection:
        return read_table(connection, query, pa.schema({"owner": pa.string(), "item": pa.string()}))
