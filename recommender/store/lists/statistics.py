"""Summaries of a run's lists and graph. The server does the counting, so size costs no memory."""

from collections.abc import Sequence
from typing import Any

from psycopg.rows import dict_row
from psycopg.sql import SQL, Composed

from recommender.lists.owners import OWNER_COLUMNS
from recommender.store.graphs.storage import partition
from recommender.store.lists.results import Owner, of_owner
from recommender.store.server.database import Database
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


def list_summary(database: Database, run_id: int) -> dict[str, Any]:
    return _row(database, _SQL["list_summary"], run_id=run_id)


def ratio_counts(database: Database, run_id: int, limits: Sequence[float]) -> list[int]:
    """The lists that are not proven optimal, counted as by `weight_counts`."""
    return _buckets(database, _SQL["ratio_counts"], limits, run_id=run_id)


def sample_owners(database: Database, run_id: int, size: int) -> list[tuple[Owner, int]]:
    """Sample `size` lists, best ranks first. Returns each owner and their number of those lists."""
    rows = _rows(database, _SQL["sample"], run_id=run_id, size=size)
    return [(dict(zip(OWNER_COLUMNS, keys, strict=True)), count) for *keys, count in rows]


def items_at_ranks(
    database: Database, run_id: int, owner: Owner, ranks: int
) -> dict[int, list[str]]:
    query = _SQL["items_at_ranks"].format(of_owner=of_owner(owner))
    return dict(_rows(database, query, run_id=run_id, ranks=ranks, **owner))


def ranks_with_new_times(
    database: Database, run_id: int, other_run: int, owner: Owner, ranks: int
) -> set[int]:
    """The ranks at which the two runs have trips with different times."""
    query = _SQL["ranks_with_new_times"].format(of_owner=of_owner(owner))
    rows = _rows(database, query, run_id=run_id, other_run=other_run, ranks=ranks, **owner)
    return {rank for (rank,) in rows}


def items_only_in(
    database: Database, run_id: int, other_run: int, examples: int
) -> tuple[int, list[str]]:
    """How many items one run lists and the other does not, and the names of a few."""
    query = _SQL["items_only_in"]
    rows = _rows(database, query, run_id=run_id, other_run=other_run, examples=examples)
    return rows[0][1] if rows else 0, [name for name, _ in rows]


def weight_range(database: Database, graph_id: int, edge_count: int) -> dict[str, Any]:
    return _row(database, _on_edges("weight_range", graph_id), half=(edge_count - 1) // 2)


def weight_counts(database: Database, graph_id: int, limits: Sequence[float]) -> list[int]:
    """The edges below the first limit, then those from each limit up to the next."""
    return _buckets(database, _on_edges("weight_counts", graph_id), limits)


def degree_counts(database: Database, graph_id: int) -> dict[int, int]:
    """How many items have each number of edges, in either direction, from 1."""
    return dict(_rows(database, _on_edges("degree_counts", graph_id)))


def _on_edges(statement: str, graph_id: int) -> Composed:
    return _SQL[statement].format(edges=partition("edges", graph_id))


def _buckets(
    database: Database, query: SQL | Composed, limits: Sequence[float], **values: Any
) -> list[int]:
    counts = dict(_rows(database, query, limits=list(limits), **values))
    return [counts.get(bucket, 0) for bucket in range(len(limits) + 1)]


def _rows(database: Database, query: SQL | Composed, **values: Any) -> list[Any]:
    with database.snapshot() as connection:
        return connection.execute(query, values).fetchall()


def _row(database: Database, query: SQL | Composed, **values: Any) -> dict[str, Any]:
    with database.snapshot() as connection:
        return connection.cursor(row_factory=dict_row).execute(query, values).fetchall()[0]
