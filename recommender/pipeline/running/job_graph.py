"""The graph that a run searches: built and stored, or found in the database."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import pyarrow as pa

from recommender.cohesion.edges import Edges
from recommender.errors import InputError
from recommender.jit.cache import loading_meanwhile
from recommender.paths.graph import Graph
from recommender.paths.item_graph import ItemGraph
from recommender.pipeline.running.graph_plan import GraphPlan
from recommender.store.graphs.storage import (
    StoredGraph,
    adopt_graph,
    adopt_matching_graph,
    load_graph,
    load_keys,
    load_supports,
    save_graph,
)
from recommender.store.server.database import Database


@dataclass(frozen=True)
class JobGraph:
    """A stored graph's edges stay in the database unless `load` is called.

    `supports` takes some of its edges, and gives the number of sessions behind each. `learned`
    is the record of its `Verdict`, if it has one.
    """

    keys: pa.Array
    edge_count: int
    is_directed: bool
    stored: StoredGraph | None
    is_reused: bool
    load: Callable[[], Graph]
    supports: Callable[[Edges], list[int]]
    learned: dict[str, Any] | None = None

    @classmethod
    def of(cls, built: ItemGraph) -> "JobGraph":
        """One that is in memory alone."""
        graph, size = built.graph, built.graph.edge_count
        return cls(built.keys, size, graph.directed, None, False, lambda: graph, built.supports_of)


def obtain_graph(
    database: Database, run_id: int | None, plan: GraphPlan, kernel_modules: list[str]
) -> JobGraph:
    """Without a run, as in a dry run, the graph is built in memory alone."""
    if run_id and (stored := adopt_matching_graph(database, run_id, plan.fingerprint)):
        return _reused(database, stored, plan.keys)
    built = plan.build()
    verdict = plan.learn(built.graph) if plan.learn else None
    graph = replace(JobGraph.of(built), learned=verdict.record if verdict else None)
    with loading_meanwhile(*kernel_modules):
        stored = save_graph(database, run_id, plan.fingerprint, built, verdict) if run_id else None
    if stored is None:
        return graph
    return replace(graph, stored=stored, supports=partial(load_supports, database, stored))


def earlier_graph(
    database: Database, run_id: int | None, graph_id: int, cost_names: Iterable[str]
) -> JobGraph:
    stored = adopt_graph(database, run_id, graph_id)
    if stored is None:
        raise InputError(f"The graph {graph_id} has been pruned or lost. Rerun on fresh data.")
    for name in cost_names:
        if name not in stored.cost_names:
            raise InputError(
                f"rules.edge_costs: the graph {graph_id} was stored without the column {name!r}."
                " Rerun on fresh data."
            )
    return _reused(database, stored, load_keys(database, graph_id))


def _reused(database: Database, stored: StoredGraph, keys: pa.Array) -> JobGraph:
    supports = partial(load_supports, database, stored)
    return JobGraph(
        keys,
        stored.edge_count,
        stored.directed,
        stored,
        is_reused=True,
        load=cache(partial(load_graph, database, stored)),
        supports=supports,
        learned=stored.learned,
    )
