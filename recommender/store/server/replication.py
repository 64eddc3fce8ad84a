"""What standbys, publications and subscriptions allow us to write.

A subscriber stops at the first change to a table that it lacks, and each graph is a new table.
So under a publication of all tables, graphs are unlogged, which keeps them out of it.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import psycopg
from psycopg.rows import class_row
from psycopg.sql import Identifier

from recommender.errors import RecommenderError
from recommender.store.server.database import Connection, Database, describe, scalar
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)

# The tables that each kind of work writes to.
_LIBRARY = ("library_files", "library_links")
IMPORTED = (
    "datasets",
    "items",
    "sessions",
    "session_items",
    "dataset_edges",
    "feedback",
    *_LIBRARY,
)
LISTS = (
    "runs",
    "publications",
    "recommended_paths",
    "path_history",
    "run_items",
    "run_filters",
    "run_bans",
    "run_groups",
    "run_variety",
)
GRAPHS = ("graphs", "graph_edges")
SCHEDULES = ("schedules",)
_UPDATED = ("datasets", "items", "feedback", "library_files", "runs", "publications", "schedules")
# A key deleted from these can be inserted again, since datasets' and jobs' names are reused.
_WITH_REUSED_KEYS = ("datasets", "items", "sessions", *_LIBRARY, "publications", "schedules")


@dataclass(frozen=True)
class LogicalPublication:
    """A PostgreSQL publication that covers `tables` of ours, or will once they exist."""

    name: str
    has_all_tables: bool
    is_via_root: bool
    omits_deletes: bool
    tables: list[str]


@dataclass(frozen=True)
class Obstacle:
    """A reason not to write to `table` or, if that is None, to any of our tables."""

    cause: str
    remedy: str
    table: str | None = None
    is_to_deletes: bool = False


def require_writable(database: Database, *tables: str, frees_keys: bool = False) -> None:
    """Call before writing to these tables. `frees_keys`: it deletes rows whose keys may return."""
    with database.snapshot() as connection:
        found = list(obstacles(connection, tables))
    for obstacle in found:
        if frees_keys or not obstacle.is_to_deletes:
            raise RecommenderError(f"{obstacle.cause} Nothing was written. {obstacle.remedy}")


def obstacles(
    connection: Connection, tables: Sequence[str] = (*IMPORTED, *LISTS, *GRAPHS, *SCHEDULES)
) -> Iterator[Obstacle]:
    if obstacle := _read_only_obstacle(connection):
        yield obstacle
        return
    publications = logical_publications(connection)
    for name in _publications_of_graphs(connection) if "graph_edges" in tables else ():
        yield Obstacle(
            f"The publication {name!r} covers our graphs. Each is a new table, which no"
            " subscriber has.",
            "Take the schema recommender, graph_nodes and graph_edges out of it, and add"
            " the tables that you need, such as recommended_paths and run_items.",
            "graph_edges",
        )
    for table in (each for each in tables if each != "graph_edges"):
        covering = [each for each in publications if table in each.tables]
        names = ", ".join(repr(each.name) for each in covering)
        if table in _WITH_REUSED_KEYS and covering and all(each.omits_deletes for each in covering):
            yield Obstacle(
                f"The publication {names} sends no deletes, so a subscriber would stop at a key"
                f" that comes back to our table {table}.",
                "Publish deletes too, or leave our tables out.",
                table,
                is_to_deletes=True,
            )
        if covering and (refusal := _refusal_to_change(connection, table)):
            yield Obstacle(
                f"Under the publication {names}, PostgreSQL {refusal}.",
                "Its column list must include the table's primary key, its row filter may use no"
                " other column, and the table's replica identity must be DEFAULT.",
                table,
            )


def _read_only_obstacle(connection: Connection) -> Obstacle | None:
    is_standby, is_read_only, subscription = connection.execute(_SQL["role"]).fetchall()[0]
    if is_standby:
        return Obstacle("The server is a standby.", "Write to the primary.")
    if subscription:
        return Obstacle(
            f"Our tables here are filled by the subscription {subscription!r}, which rows of"
            " our own would stop with a conflict.",
            "Write to its publisher or, if this server has taken over, drop the subscription.",
        )
    if is_read_only:
        return Obstacle(
            "The role or the database has default_transaction_read_only on.",
            "Turn it off for this role.",
        )
    return None


def logical_publications(connection: Connection) -> list[LogicalPublication]:
    cursor = connection.cursor(row_factory=class_row(LogicalPublication))
    return cursor.execute(_SQL["publications"]).fetchall()


def publishes_new_tables(connection: Connection) -> bool:
    return bool(scalar(connection.execute(_SQL["has_all_tables"])))


def published_graph_tables(connection: Connection) -> list[str]:
    """Graph partitions that are still logged, being older than a publication of all tables.

    No subscription can be made or refreshed while they are.
    """
    if not publishes_new_tables(connection):
        return []
    return [name for (name,) in connection.execute(_SQL["logged_partitions"])]


def unpublish_graphs(database: Database) -> None:
    with database.snapshot() as connection:
        tables = published_graph_tables(connection)
    for table in tables:
        with database.transaction() as connection:
            connection.execute(_SQL["set_unlogged"].format(Identifier("recommender", table)))


@contextmanager
def unpublished_revision(connection: Connection) -> Iterator[None]:
    """Keep a migration's update of `alembic_version` from being replicated.

    Each database has its own revision, and that update would stop or mislead a subscriber.
    """
    if is_published := publishes_new_tables(connection):
        connection.execute(_SQL["unlog_revision"])
    yield
    if is_published:
        connection.execute(_SQL["log_revision"])


def _publications_of_graphs(connection: Connection) -> list[str]:
    """The publications that name the graphs' tables or our schema.

    These list even unlogged partitions to their subscribers.
    """
    has_schemas = connection.info.server_version >= 150_000
    queries = ["naming_graphs", *["naming_our_schema"] * has_schemas]
    return sorted({name for query in queries for (name,) in connection.execute(_SQL[query])})


def _refusal_to_change(connection: Connection, table: str) -> str | None:
    """The server checks the replica identity even for a statement that is only explained."""
    ours = Identifier("recommender", table)
    try:
        with connection.transaction(force_rollback=True):
            (first, *_) = connection.execute(_SQL["columns"].format(ours)).description or []
            connection.execute(_SQL["explain_delete"].format(ours))
            if table in _UPDATED:
                connection.execute(_SQL["explain_update"].format(ours, Identifier(first.name)))
    except psycopg.errors.InsufficientPrivilege:
        return None  # the write itself will say so
    except (
        psycopg.errors.ObjectNotInPrerequisiteState,
        psycopg.errors.InvalidColumnReference,
    ) as error:
        return describe(error)
    return None
