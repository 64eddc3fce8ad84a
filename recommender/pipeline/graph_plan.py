"""Decide what a job's graph is made from: sessions, or ready-made edges."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from recommender.cohesion.build import cohesion_edges, oversized
from recommender.errors import InputError, RecommenderError
from recommender.lists.history import History
from recommender.lists.item_graph import ItemGraph
from recommender.paths.keyed import keyed_graph
from recommender.pipeline.fingerprint import fingerprint
from recommender.pipeline.job import JobSettings
from recommender.pipeline.journal import Journal
from recommender.pipeline.reading_notes import dropped_edges
from recommender.store.source import SourceData


@dataclass(frozen=True)
class GraphPlan:
    """`build` is the costly part, which a stored graph with this fingerprint makes needless."""

    fingerprint: str
    keys: pa.Array
    build: Callable[[], ItemGraph]


def plan_graph(source: SourceData, settings: JobSettings, journal: Journal) -> GraphPlan:
    if source.edges is not None:
        return _from_edges(source.edges, settings, journal)
    if source.history is None:
        recent = " within source.lookback" if settings.source.lookback else ""
        raise RecommenderError(f"The source has no edges, and no plays{recent}.")
    if settings.cohesion.needs_order and not source.is_ordered:
        raise InputError(
            "cohesion.window and cohesion.directed need sessions in order:"
            " have source.sessions_query return a position or time column."
        )
    return _from_sessions(source.history, settings, journal)


def _from_sessions(history: History, settings: JobSettings, journal: Journal) -> GraphPlan:
    sessions, keys, cohesion = history.sessions, history.item_keys, settings.cohesion
    if (skipped := sessions.sizes[oversized(sessions, cohesion)]).size:
        journal.note(
            f"Skipped {len(skipped):,} of the sessions for having more plays than"
            f" cohesion.max_session_size ({cohesion.max_session_size:,});"
            f" the largest has {skipped.max():,}."
        )

    def build() -> ItemGraph:
        edges = cohesion_edges(sessions, cohesion)
        return ItemGraph.from_edges(keys, edges, directed=cohesion.directed)

    digest = fingerprint(cohesion.model_dump_json(), keys, sessions.items, sessions.offsets)
    return GraphPlan(digest, keys, build)


def _from_edges(rows: pa.Table, settings: JobSettings, journal: Journal) -> GraphPlan:
    keyed = keyed_graph(
        *rows.columns, directed=settings.cohesion.directed, objective=settings.paths.objective
    )
    journal.note(dropped_edges(keyed, settings.paths.objective))
    graph, keys = keyed.graph, pa.array(keyed.keys, pa.string())
    built = ItemGraph(keys, graph, np.zeros(graph.edge_count, np.int32))
    digest = fingerprint(f"{graph.directed}", keys, graph.sources, graph.targets, graph.weights)
    return GraphPlan(digest, keys, lambda: built)
