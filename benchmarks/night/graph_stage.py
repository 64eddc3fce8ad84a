"""Where the graph stage's time goes on radio: beside implicit, and beside a bare COPY."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from psycopg.sql import Identifier
from scipy import sparse

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.edges import Edges
from recommender.cohesion.settings import CohesionSettings
from recommender.paths.item_graph import ItemGraph
from recommender.store.bulk import fill_new_table
from recommender.store.graphs.storage import save_graph
from recommender.store.runs.records import live_run
from recommender.store.server.database import set_local
from recommender.store.source.reading import read_source
from recommender.store.source.settings import SourceSettings

_REPEATS = 3
_TABLE = "create table bare (source integer, target integer, support integer, weight float8)"
_INDEXES = """
create index on bare (weight, source, target);
create index on bare (source, weight, target);
create index on bare (target, weight, source)
"""


def measure() -> str:
    from implicit.nearest_neighbours import CosineRecommender

    with fresh_bench() as bench:
        bench.run("import", "sessions", DATA / "radio/plays.csv.gz", "--dataset=radio")
        history = read_source(bench.database, SourceSettings(dataset="radio")).history
        assert history is not None

        def count(neighbours: int) -> Edges:
            settings = CohesionSettings(measure="cosine", min_weight=0, max_neighbours=neighbours)
            return cohesion_edges(history.sessions, settings)

        def count_with_implicit() -> None:
            matrix = sparse.csr_matrix(history.sessions.membership.astype(np.float64))
            with warnings.catch_warnings(action="ignore"):  # about its own conversions
                CosineRecommender(K=100).fit(matrix, show_progress=False)

        edges = count(100)
        seconds = {
            "Count, and choose 1 neighbour": _least(partial(count, 1)),
            "Count, and choose 100": _least(partial(count, 100)),
            "implicit, the same": _least(count_with_implicit),
        }
        graph = ItemGraph.from_edges(history.item_keys, edges, directed=False)
        with live_run(bench.database, "graph", {}) as run_id:
            seconds["Write and index"] = _least(
                partial(save_graph, bench.database, run_id, "", graph)
            )
        copying, indexing = min((_bare(bench, edges) for _ in range(_REPEATS)), key=sum)
        seconds |= {"A bare COPY of the edges": copying, "Their three indexes": indexing}
    return table(["Step", "Seconds"], [[step, f"{each:.2f}"] for step, each in seconds.items()])


def _least(step: Callable[[], object]) -> float:
    return min(_timed(step) for _ in range(_REPEATS))


def _timed(step: Callable[[], object]) -> float:
    started = time.perf_counter()
    step()
    return time.perf_counter() - started


def _bare(bench: Bench, edges: Edges) -> tuple[float, float]:
    names = ("source", "target", "weight", "support")
    columns: dict[str, Any] = dict(zip(names, edges, strict=True))
    with bench.database.transaction() as connection:
        set_local(connection, maintenance_work_mem="256MB")
        connection.execute(_TABLE)
        copying = _timed(partial(fill_new_table, connection, Identifier("bare"), columns))
        indexing = _timed(partial(connection.execute, _INDEXES))
        connection.execute("drop table bare")
    return copying, indexing
