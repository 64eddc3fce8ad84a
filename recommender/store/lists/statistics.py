"""Summaries of a run's lists and graph. The server does the counting, so size costs no memory."""

from collections.abc import Iterable, Sequence
from typing import Any

from psycopg.rows import dict_row
from psycopg.sql import SQL, Composed

from recommender.store.graphs.storage import partition
from recommender.store.lists.results import Owner, of_owner
from recommender.store.server.database import Database
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


def list_summary(database: Database, run_id: int, owner: Owner) -> dict[str, Any]:
    return _row(database, _of_owner("list_summary", owner), run_id=run_id, **owner)


def ratio_counts(
    database: Database, run_id: int, owner: Owner, limits: Sequence[float]
) -> list[int]:
    """The lists that are not proven optimal, counted as by `weight_counts`."""
    return _buckets(database, _of_owner("ratio_counts", owner), limits, run_id=run_id, **owner)


def first_owners_lists(
    database: Database, run_id: int, other_run: int | None, owner: Owner, most_items: int
) -> list[Any]:
    """Both runs' lists, owner by owner, until either's hold about `most_items` items."""
    query, runs = _of_owner("first_owners_lists", owner), {"run_id": run_id, "other_run": other_run}
    with database.snapshot() as connection:
        values = {**runs, **owner, "most_items": most_items}
        return connection.execute(query, values, binary=True).fetchall()


def item_names(
    database: Database, run_id: int, other_run: int | None, items: Iterable[str]
) -> list[Any]:
    """Each item's key, its title, and its artist as an object of attributes or null."""
    query = _SQL["item_names"]
    return _rows(database, query, run_id=run_id, other_run=other_run, items=list(items))


def weight_range(database: Database, graph_id: int, edge_count: int) -> dict[str, Any]:
    return _row(database, _on_edges("weight_range", graph_id), half=(edge_count - 1) // 2)


def weight_counts(database: Database, graph_id: int, limits: Sequence[float]) -> list[int]:
    """The edges below the first limit, then those from each limit up to the next."""
    return _buckets(database, _on_edges("weight_counts", graph_id), limits)


def degree_counts(database: Database, graph_id: int) -> dict[int, int]:
    """How many items have each number of edges, in either direction, from 1."""
    return dict(_rows(database, _on_edges("degree_counts", graph_id)))


def _of_owner(statement: str, owner: Owner) -> Composed:
    return _SQL[statement].format(of_owner=of_owner(owner))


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
