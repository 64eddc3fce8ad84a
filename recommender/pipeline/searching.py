"""Make a job's lists from its graph."""

import pyarrow as pa
import pyarrow.compute as pc

from recommender.errors import InputError
from recommender.lists.recommendations import Ranking, Recommendations, tabulate
from recommender.paths.problem import Problem
from recommender.paths.search import ACCESS_ALGORITHMS, search, search_through, shortfall
from recommender.pipeline.job import JobSettings
from recommender.pipeline.job_graph import JobGraph
from recommender.store.database import Database
from recommender.store.edge_access import database_access


def make_lists(database: Database, graph: JobGraph, settings: JobSettings) -> Recommendations:
    paths = settings.paths
    problem = Problem(
        paths.edge_count,
        paths.top_k,
        paths.objective,
        paths.aggregate,
        start=_node(graph.keys, paths.start, "paths.start"),
        end=_node(graph.keys, paths.end, "paths.end"),
    )
    if graph.stored and paths.access == "database" and paths.algorithm in ACCESS_ALGORITHMS:
        with database_access(database, graph.stored, paths.objective) as access:
            result = search_through(access, problem, paths.algorithm, paths.limits)
    else:
        result = search(graph.load(), problem, paths.algorithm, paths.limits)
    note = shortfall(result, problem, paths.algorithm)
    counts = {"edge_reads": result.stats.edge_reads, "paths_built": result.stats.paths_built}
    return Recommendations(
        tabulate([Ranking(result.paths)]), paths.top_k, counts, [note] if note else []
    )


def _node(keys: pa.Array, key: str | None, setting: str) -> int | None:
    if key is None:
        return None
    node: int = pc.index(keys, key).as_py()
    if node < 0:
        raise InputError(f"{setting}: the graph has no item {key!r}.")
    return node
