"""Consumers' queries with a million lists published: half for seeds, half for users."""

import re
import statistics
import time

import numpy as np
import pyarrow as pa
from psycopg.sql import SQL, Composed, Identifier, Literal

from benchmarks.bench import fresh_bench
from benchmarks.search.section import table
from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.lists.recommendations import from_columns, row_prefixes
from recommender.store.lists.publishing import finish_run
from recommender.store.runs.records import live_run
from recommender.store.runs.retention import prune
from recommender.store.server.database import Connection, Database, set_local

_OWNERS = 500_000
_SIZE = 10
_OWNER_COLUMNS = {"radio": "seed_item", "mix": "user_key"}
_RELATIONS = ("recommended_paths", "recommended_path_items")


def measure() -> str:
    with fresh_bench() as bench:
        database = bench.database
        for job in _OWNER_COLUMNS:
            _publish(database, job)
            prune(database, job, keep_runs=2, keep_graphs=1)
        # Queries are timed before a run's closing vacuum tells the planner of the new rows.
        started = time.perf_counter()
        for job in _OWNER_COLUMNS:
            _publish(database, job)
        seconds = time.perf_counter() - started
        rows = [_row(database, relation, job) for relation in _RELATIONS for job in _OWNER_COLUMNS]
    columns = ["Query", "By", "Indexes in the plan", "Median, ms", "Times as long without"]
    return f"{table(columns, rows)}\n\nReplacing all the lists took {seconds:.0f} s."


def _publish(database: Database, job: str) -> None:
    keys = pa.array(np.arange(_OWNERS)).cast(pa.string())
    catalogue = Catalogue(pa.table([keys, keys, pa.repeat("{}", _OWNERS)], schema=ITEM_SCHEMA))
    nodes = np.random.default_rng(0).integers(_OWNERS, size=(_OWNERS, _SIZE))
    columns = {
        _OWNER_COLUMNS[job]: keys,
        **dict.fromkeys(("rank", "weight", "score", "bound", "ratio"), 1),
        "nodes": row_prefixes(nodes, _SIZE),
        "is_exact": True,
        "is_fallback": False,
        "proof_scope": "graph",
        "algorithm": "auto",
        "step_weights": row_prefixes(np.full(nodes.shape, 0.5), _SIZE - 1),
    }
    with live_run(database, job, {}) as run_id:
        lists = from_columns(columns, _OWNERS)
        finish_run(database, job, run_id, lists, catalogue, held_because=None)


def _row(database: Database, relation: str, job: str) -> list[str]:
    queries = [
        SQL("select * from {} where job = {} and {} = {}").format(
            Identifier("recommender", relation),
            Literal(job),
            Identifier(_OWNER_COLUMNS[job]),
            Literal(str(owner)),
        )
        for owner in np.random.default_rng(0).integers(_OWNERS, size=101)
    ]
    with database.snapshot() as connection:
        plan = str(connection.execute(SQL("explain ") + queries[0]).fetchall())
        indexed = _median_seconds(connection, queries)
        set_local(connection, enable_indexscan="off", enable_bitmapscan="off")
        scanning = _median_seconds(connection, queries[:3])
    indexes = ", ".join(f"`{name}`" for name in re.findall(r"Scan using (\w+)", plan))
    figures = [f"{1000 * indexed:.2f}", f"{scanning / indexed:,.0f}"]
    return [f"`{relation}`", f"`{_OWNER_COLUMNS[job]}`", indexes or "none", *figures]


def _median_seconds(connection: Connection, queries: list[Composed]) -> float:
    seconds = []
    for query in queries:
        started = time.perf_counter()
        if not connection.execute(query).fetchall():
            raise SystemExit(f"No rows: {query.as_string()}")
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)
