"""`build_graph`, and the `Graph` that it returns."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from recommender.api.arguments import (
    Section,
    job_of,
    log_notes,
    naming_frames,
    read_frames,
    source_frames,
)
from recommender.errors import InputError
from recommender.parallel import threads
from recommender.paths.item_graph import ItemGraph
from recommender.pipeline.job.settings import JobSettings
from recommender.pipeline.running.checks import lacking_edges
from recommender.pipeline.running.graph_plan import plan_graph
from recommender.store.source.frame import SourceFrame
from recommender.store.source.reading import SourceData
from recommender.store.source.rows import EDGE_SCHEMA


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Items and the weighted edges between them, with the plays and attributes behind them.

    Pass it to `recommend`, any number of times. `notes` are the warnings from building it.
    """

    notes: list[str]
    _frames: Mapping[str, SourceFrame]
    _sections: Mapping[str, Section]
    _source: SourceData
    _fingerprint: str
    _built: ItemGraph

    @property
    def is_directed(self) -> bool:
        return self._built.graph.directed

    @property
    def edges(self) -> pd.DataFrame:
        """`source`, `target`, `weight`, and as `support` the sessions behind each, or 0."""
        keys, (sources, targets, weights, supports) = self._built.keys, self._built.edges
        ends = {"source": keys.take(sources).to_pandas(), "target": keys.take(targets).to_pandas()}
        return pd.DataFrame(ends | {"weight": weights, "support": supports})

    def __repr__(self) -> str:
        graph, kind = self._built.graph, "directed" if self.is_directed else "undirected"
        return f"<Graph of {graph.node_count:,} items and {graph.edge_count:,} {kind} edges>"


def build_graph(
    plays: pd.DataFrame | None = None,
    *,
    edges: pd.DataFrame | None = None,
    items: pd.DataFrame | None = None,
    source: Section = None,
    cohesion: Section = None,
    graph: Section = None,
) -> Graph:
    """Weigh how well items go together, from `plays`, or take the ready-made `edges`.

    The frames have the columns of a job's source queries, and the other keywords are sections of a
    job file. For places, `items` is enough. Raises `InputError`, a
    `ValueError`, for a bad setting or column.
    """
    has_places = isinstance(graph, Mapping) and graph.get("coordinates") is not None
    has_steps = plays is not None or edges is not None
    if (plays is not None and edges is not None) or (not has_steps and items is None):
        raise InputError("build_graph takes either plays or edges, or items that are places.")
    with naming_frames():
        frames = source_frames(plays=plays, edges=edges, items=items)
        sections = {"source": source, "cohesion": cohesion, "graph": graph}
        if has_places == has_steps:  # Only a tour has a use for both, or for neither.
            has_speed = isinstance(graph, Mapping) and graph.get("speed_kmh")
            named = [*frames, *["travel"] * (not has_speed)]
            settings = job_of("build_graph", named, tour={}, **sections).settings
        else:
            any_list = {"size": 2, "objective": "lightest" if has_places else "heaviest"}
            settings = job_of("build_graph", frames, paths=any_list, **sections).settings
        bare = frames
        if edges is not None and {*EDGE_SCHEMA.names} <= {*edges.columns}:
            # Only the rules, which `recommend` is given, say what the further columns are for.
            bare = frames | source_frames(edges=edges[EDGE_SCHEMA.names])
        data = read_frames(bare, settings)
        fingerprint, built, notes = graph_for(settings, data)
    log_notes(notes)
    kept = {name: getattr(settings, name).model_dump(mode="json") for name in sections}
    kept["source"] = {key: kept["source"][key] for key in ("session_gap", "lookback")}
    return Graph(notes, frames, kept, data, fingerprint, built)


def graph_for(
    settings: JobSettings, source: SourceData, earlier: Graph | None = None
) -> tuple[str, ItemGraph, list[str]]:
    """A job's graph, with its fingerprint and the notes so far.

    As in a run, an `earlier` graph serves unless these settings give another: the objective decides
    which of two edges between the same items is kept.
    """
    notes = list(source.notes)
    plan = plan_graph(source, settings, notes.append, threads)
    built = earlier._built if earlier and earlier._fingerprint == plan.fingerprint else plan.build()
    return plan.fingerprint, built, [*notes, *lacking_edges(source, built.graph.edge_count)]
