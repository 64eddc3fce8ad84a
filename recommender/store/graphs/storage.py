"""Store and load graphs. Each gets partitions of its own, filled and indexed in one transaction."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from psycopg.rows import class_row
from psycopg.sql import SQL, Composable, Composed, Identifier, Literal
from psycopg.types.json import Jsonb

from recommender.cohesion.edges import Edges
from recommender.lists.next_items.learned_score import LearnedScore
from recommender.lists.next_items.verdict import Verdict
from recommender.paths.graph import Graph
from recommender.paths.item_graph import ItemGraph
from recommender.store.bulk import array_literals, fill_new_table, read_table, write_table
from recommender.store.server.database import (
    Connection,
    Database,
    end_if_stalled,
    scalar,
    set_local,
)
from recommender.store.server.replication import publishes_new_tables
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)
_EDGE_SCHEMA = pa.schema(
    {"source": pa.int32(), "target": pa.int32(), "weight": pa.float64(), "support": pa.int32()}
)
_INDEXES = {"nodes": ("node", "item", "hash"), "edges": ("weight", "source", "target")}
_NODES_AT_ONCE = 10_000


@dataclass(frozen=True)
class StoredGraph:
    id: int
    directed: bool
    node_count: int
    edge_count: int
    cost_names: list[str]
    learned: dict[str, Any] | None


def partition(kind: str, graph_id: int) -> Identifier:
    return Identifier("recommender", f"{kind}_{graph_id}")


def save_graph(
    database: Database,
    run_id: int,
    fingerprint: str,
    built: ItemGraph,
    verdict: Verdict | None = None,
) -> StoredGraph:
    graph = built.graph
    with database.transaction() as connection:
        set_local(connection, maintenance_work_mem="256MB")
        stored = _one_graph(
            connection,
            "register",
            run_id=run_id,
            fingerprint=fingerprint,
            directed=graph.directed,
            node_count=graph.node_count,
            edge_count=graph.edge_count,
            cost_names=list(graph.columns),
            learned=Jsonb(verdict.record) if verdict else None,
        )
        assert stored is not None
        persistence = SQL("unlogged" if publishes_new_tables(connection) else "")
        connection.execute(_statement("create_partitions", stored.id, persistence=persistence))
        for nodes in _node_rows(built.keys, verdict.score if verdict else None):
            write_table(connection, partition("nodes", stored.id), nodes)
        columns: dict[str, Any] = dict(zip(_EDGE_SCHEMA.names, built.edges, strict=True))
        if graph.columns:
            columns["costs"] = np.column_stack(list(graph.columns.values()))
        fill_new_table(connection, partition("edges", stored.id), columns)
        connection.execute(_statement("index_partitions", stored.id))

        owner = Identifier(scalar(connection.execute(_SQL["owner"])))
        end_if_stalled(connection)
        connection.execute(_statement("attach_partitions", stored.id, owner=owner))
        connection.execute(_SQL["use"], {"id": stored.id, "run_id": run_id})
    return stored


def _node_rows(keys: pa.Array, score: LearnedScore | None) -> Iterator[pa.Table]:
    """A learned score's edges go in their source's row, so that one look-up reads them all."""
    nodes = pa.table({"node": np.arange(len(keys)), "item": keys})
    if score is None:
        yield nodes
        return
    nodes = nodes.append_column("repeat_gain", pa.array(score.repeat_gains))
    by_edge = {
        "targets": score.edges.indices,
        "weights": score.edges.data,
        "last_gains": score.last_gains,
        "earlier_gains": score.earlier_gains,
    }
    for start in range(0, len(keys), _NODES_AT_ONCE):
        rows = nodes.slice(start, _NODES_AT_ONCE)
        bounds = score.edges.indptr[start : start + len(rows) + 1]
        offsets = pa.array(bounds - bounds[0], pa.int32())
        for name, values in by_edge.items():
            own = pa.array(values[bounds[0] : bounds[-1]])
            rows = rows.append_column(name, array_literals(offsets, own))
        yield rows


def adopt_matching_graph(database: Database, run_id: int, fingerprint: str) -> StoredGraph | None:
    """The newest graph with this fingerprint among those of the run's job."""
    return _adopt(database, "by_fingerprint", run_id, fingerprint=fingerprint)


def adopt_graph(database: Database, run_id: int | None, graph_id: int) -> StoredGraph | None:
    return _adopt(database, "by_id", run_id, id=graph_id)


def readable_graph(database: Database, graph_id: int) -> StoredGraph | None:
    with database.snapshot() as connection:
        return _one_graph(connection, "readable", id=graph_id)


def jobs_with_emptied_graphs(database: Database) -> list[str]:
    """Those whose published graph is unlogged, and has lost its rows in a crash or a failover."""
    with database.snapshot() as connection:
        return [job for (job,) in connection.execute(_SQL["emptied"])]


def load_keys(database: Database, graph_id: int) -> pa.Array:
    with database.snapshot() as connection:
        rows = read_table(
            connection, _statement("keys", graph_id), pa.schema({"item": pa.string()})
        )
    return rows["item"].combine_chunks()


def load_edges(database: Database, graph_id: int) -> Edges:
    return Edges(*_edge_arrays(database, graph_id, cost_count=0))


def load_graph(database: Database, stored: StoredGraph) -> Graph:
    sources, targets, weights, _, *costs = _edge_arrays(database, stored.id, len(stored.cost_names))
    columns = dict(zip(stored.cost_names, costs, strict=True))
    return Graph(stored.node_count, sources, targets, weights, stored.directed, columns)


def _edge_arrays(database: Database, graph_id: int, cost_count: int) -> list[NDArray[Any]]:
    """The columns of `_EDGE_SCHEMA`, and then the costs."""
    places = range(1, cost_count + 1)
    costs = Composed([SQL(", costs[{}]").format(place) for place in places])
    schema = pa.schema([*_EDGE_SCHEMA, *((f"cost {place}", pa.float64()) for place in places)])
    with database.snapshot() as connection:
        set_local(connection, synchronize_seqscans="off")  # the order in which they were written
        rows = read_table(connection, _statement("edges", graph_id, costs=costs), schema)
    return [np.array(column) for column in rows.columns]


def load_supports(database: Database, stored: StoredGraph, wanted: Edges) -> list[int]:
    """The support of each of these edges, in no order."""
    values = [column.tolist() for column in (wanted.sources, wanted.targets, wanted.weights)]
    with database.snapshot() as connection:
        return [each for (each,) in connection.execute(_statement("supports", stored.id), values)]


def load_edges_among(
    database: Database, graph_id: int, keys: list[str]
) -> list[tuple[str, str, float]]:
    with database.snapshot() as connection:
        return connection.execute(_statement("edges_among", graph_id), [keys]).fetchall()


def drop_graph(connection: Connection, graph_id: int) -> None:
    connection.execute(_statement("drop", graph_id))


def _adopt(database: Database, statement: str, run_id: int | None, **by: Any) -> StoredGraph | None:
    """Find a graph and tie it to the run, which keeps it from being pruned."""
    with database.transaction() as connection:
        if stored := _one_graph(connection, statement, run_id=run_id, **by):
            connection.execute(_SQL["use"], {"id": stored.id, "run_id": run_id})
    return stored


def _one_graph(connection: Connection, statement: str, **values: Any) -> StoredGraph | None:
    cursor = connection.cursor(row_factory=class_row(StoredGraph))
    return cursor.execute(_if_intact(statement), values).fetchone()


def _if_intact(statement: str) -> Composed:
    return _SQL[statement].format(is_intact=_SQL["is_intact"])


def _statement(name: str, graph_id: int, **others: Composable) -> Composed:
    tables = {kind: partition(kind, graph_id) for kind in _INDEXES}
    indexes = {
        f"{kind}_by_{column}": Identifier(f"{kind}_{graph_id}_by_{column}")
        for kind, columns in _INDEXES.items()
        for column in columns
    }
    return _SQL[name].format(id=Literal(graph_id), **tables, **indexes, **others)
