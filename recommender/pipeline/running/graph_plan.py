"""Decide what a job's graph is made from: sessions, ready-made edges, or coordinates."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.edges import Edges
from recommender.cohesion.evidence import Evidence, oversized
from recommender.cohesion.places import place_edges
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.topics import group_edges
from recommender.errors import InputError, RecommenderError
from recommender.lists.inputs import History
from recommender.lists.next_items.verdict import Verdict, fitted_with
from recommender.parallel import Workers
from recommender.paths.graph import Graph
from recommender.paths.item_graph import ItemGraph, keyed_graph
from recommender.pipeline.files import dropped_edges
from recommender.pipeline.job.settings import JobSettings
from recommender.store.source.reading import SourceData

Note = Callable[[str], None]

# Part of every fingerprint. Raise it when the same input and settings would give another graph.
_METHOD = 1
_LEARNING_METHOD = 1  # Likewise, for another learned score.


@dataclass(frozen=True)
class GraphPlan:
    """`build` is the costly part, which a stored graph with this fingerprint makes needless.

    `learn` fits the score of `next_items` to the built graph, if the job asks and the plays allow.
    """

    fingerprint: str
    keys: pa.Array
    build: Callable[[], ItemGraph]
    learn: Callable[[Graph], Verdict] | None = None


def plan_graph(
    source: SourceData, settings: JobSettings, note: Note, workers: Workers
) -> GraphPlan:
    if settings.tour and source.history is None and source.edges is None:
        nodes = np.zeros(0, np.int32)
        no_edges = Edges(nodes, nodes, np.zeros(0), nodes)
        return _already_built(
            ItemGraph.from_edges(source.catalogue.keys.sort(), no_edges, directed=False)
        )
    if settings.joins_nearest:
        places = ItemGraph.from_edges(
            *place_edges(source.catalogue, settings.graph), directed=False
        )
        if unplaced := len(source.catalogue) - len(places.keys):
            note(f"Left out the items that have no coordinates: {unplaced:,}.")
        return _already_built(places)
    are_similarities = source.edges is None or settings.paths.objective == "heaviest"
    if are_similarities and (budgets := settings.rules.budgets_of_travel):
        note(
            f"rules.budget.{budgets[0]} adds up the edges' weights as if they were distances,"
            " but here they say how well items go together."
        )
    plan = _between_items(source, settings, note, workers)
    if settings.graph.group_by:
        built, items = plan.build(), source.catalogue.aligned(plan.keys)
        directed = built.graph.directed
        groups = group_edges(items, Edges(*built.edges), settings.graph.group_by, directed=directed)
        return _already_built(ItemGraph.from_edges(*groups, directed=directed))
    return plan


def _between_items(
    source: SourceData, settings: JobSettings, note: Note, workers: Workers
) -> GraphPlan:
    if source.edges is not None:
        if source.history:
            note("The dataset has ready-made edges, so its sessions do not shape the graph.")
        return _from_edges(source.edges, source.edge_costs, settings, note)
    if source.history is None:
        recent = " within source.lookback" if settings.source.lookback else ""
        raise RecommenderError(f"The source has no edges, and no plays{recent}.")
    if (needing := settings.cohesion.keys_that_need_order) and not source.is_ordered:
        raise InputError(
            f"{needing[0]} needs sessions in order:"
            " have source.sessions_query return a position or time column."
        )
    plan = _from_sessions(source.history, settings, note, workers)
    if settings.next.learn and source.is_ordered:
        return _with_learning(plan, source.history.sessions, settings, workers)
    return plan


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


def _with_learning(
    plan: GraphPlan, sessions: Sessions, settings: JobSettings, workers: Workers
) -> GraphPlan:
    """The score is stored with the graph, so the fingerprint covers what it depends on too."""

    def fit(graph: Graph) -> Verdict:
        # Imported here, because SciPy's optimisers are slow to load.
        from recommender.lists.next_items.learning import learn

        return learn(graph, sessions, settings.cohesion, settings.next, workers)

    # The sessions' starting times decide which are held out.
    starts = (
        [] if sessions.times is None else [sessions.times[sessions.offsets[:-1]].view(np.int64)]
    )
    description = f"{plan.fingerprint} {_LEARNING_METHOD} {fitted_with(settings.next)}"
    return replace(plan, fingerprint=fingerprint(description, plan.keys, *starts), learn=fit)


def _from_edges(
    rows: pa.Table, costs: Mapping[str, pa.ChunkedArray], settings: JobSettings, note: Note
) -> GraphPlan:
    try:
        keyed = keyed_graph(
            *rows.columns,
            directed=settings.cohesion.directed,
            objective=settings.paths.objective,
            costs=costs,
        )
    except InputError as error:  # imported edges were checked on their way in
        raise InputError(f"source.edges_query: {error}") from None
    if dropped := dropped_edges(keyed, settings.paths.objective):
        loses_costs = costs and keyed.repeated_edges and not settings.cohesion.directed
        hint = " If costs differ by direction, set cohesion.directed." if loses_costs else ""
        note(dropped + hint)
    return _already_built(keyed)


def _already_built(built: ItemGraph) -> GraphPlan:
    """For graphs that are quick to make, where only the writing is worth skipping."""
    columns = built.graph.columns
    description = " ".join(map(repr, (built.graph.directed, *columns)))
    digest = fingerprint(description, built.keys, *built.edges, *columns.values())
    return GraphPlan(digest, built.keys, lambda: built)


def fingerprint(description: str, keys: pa.Array, *arrays: NDArray[Any]) -> str:
    digest = hashlib.sha256(f"{_METHOD} {description} {[len(a) for a in arrays]}".encode())
    for start in range(0, len(keys), 100_000):
        digest.update(("\0".join(keys[start : start + 100_000].to_pylist()) + "\0").encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
