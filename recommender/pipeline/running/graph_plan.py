"""Decide what a job's graph is made from: sessions, ready-made edges, or coordinates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.evidence import Evidence, oversized
from recommender.errors import InputError, RecommenderError
from recommender.lists.graphs.places import place_graph
from recommender.lists.graphs.topics import group_graph
from recommender.lists.history import History
from recommender.lists.item_graph import ItemGraph
from recommender.parallel import Workers
from recommender.paths.keyed import keyed_graph
from recommender.pipeline.job.settings import JobSettings
from recommender.pipeline.reading_notes import dropped_edges
from recommender.pipeline.running.fingerprint import fingerprint
from recommender.store.source.reading import SourceData

Note = Callable[[str], None]


@dataclass(frozen=True)
class GraphPlan:
    """`build` is the costly part, which a stored graph with this fingerprint makes needless."""

    fingerprint: str
    keys: pa.Array
    build: Callable[[], ItemGraph]


def plan_graph(
    source: SourceData, settings: JobSettings, note: Note, workers: Workers
) -> GraphPlan:
    if settings.graph.coordinates:
        places = place_graph(source.catalogue, settings.graph)
        if unplaced := len(source.catalogue) - len(places.keys):
            note(f"Left out the items that have no coordinates: {unplaced:,}.")
        return _already_built(places)
    plan = _between_items(source, settings, note, workers)
    if settings.graph.group_by:
        return _already_built(group_graph(plan.build(), source.catalogue, settings.graph.group_by))
    return plan


def _between_items(
    source: SourceData, settings: JobSettings, note: Note, workers: Workers
) -> GraphPlan:
    if source.edges is not None:
        if source.history:
            note("The dataset has ready-made edges, so its sessions do not shape the graph.")
        return _from_edges(source.edges, settings, note)
    if source.history is None:
        recent = " within source.lookback" if settings.source.lookback else ""
        raise RecommenderError(f"The source has no edges, and no plays{recent}.")
    if (needing := settings.cohesion.keys_that_need_order) and not source.is_ordered:
        raise InputError(
            f"{needing[0]} needs sessions in order:"
            " have source.sessions_query return a position or time column."
        )
    return _from_sessions(source.history, settings, note, workers)


def _from_sessions(
    history: History, settings: JobSettings, note: Note, workers: Workers
) -> GraphPlan:
    sessions, keys, cohesion = history.sessions, history.item_keys, settings.cohesion
    if (skipped := sessions.sizes[oversized(sessions, cohesion)]).size:
        note(
            f"Skipped {len(skipped):,} of the sessions for having more plays than"
            f" cohesion.max_session_size ({cohesion.max_session_size:,});"
            f" the largest has {skipped.max():,}."
        )

    now = np.datetime64("now")

    def build() -> ItemGraph:
        edges = cohesion_edges(sessions, cohesion, workers, now=now)
        return ItemGraph.from_edges(keys, edges, directed=cohesion.is_directed)

    arrays = Evidence.of(sessions, cohesion, now).arrays
    return GraphPlan(fingerprint(cohesion.model_dump_json(), keys, *arrays), keys, build)


def _from_edges(rows: pa.Table, settings: JobSettings, note: Note) -> GraphPlan:
    try:
        keyed = keyed_graph(
            *rows.columns, directed=settings.cohesion.directed, objective=settings.paths.objective
        )
    except InputError as error:  # imported edges were checked on their way in
        raise InputError(f"source.edges_query: {error}") from None
    if dropped := dropped_edges(keyed, settings.paths.objective):
        note(dropped)
    no_support = np.zeros(keyed.graph.edge_count, np.int32)
    return _already_built(ItemGraph(pa.array(keyed.keys, pa.string()), keyed.graph, no_support))


def _already_built(built: ItemGraph) -> GraphPlan:
    """For graphs that are quick to make, where only the writing is worth skipping."""
    graph = built.graph
    arrays = (graph.sources, graph.targets, graph.weights, built.supports)
    return GraphPlan(
        fingerprint(f"{graph.directed}", built.keys, *arrays), built.keys, lambda: built
    )
