"""What to change when a run finds no list, or lists that rest on little evidence."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.edges import Edges
from recommender.cohesion.places import place_edges
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import audience_for
from recommender.lists.generate import generate_lists
from recommender.lists.inputs import Inputs
from recommender.lists.recommendations import Recommendations
from recommender.lists.settings import MOST_SIZES
from recommender.parallel import no_progress, threads
from recommender.paths.item_graph import ItemGraph
from recommender.paths.options import MAX_LENGTH
from recommender.pipeline.job.settings import JobSettings
from recommender.pipeline.running.job_graph import JobGraph
from recommender.store.source.reading import SourceData
from recommender.wording import counted

FEW_SESSIONS = 5
_SAMPLED_LISTS = 200
_TRIAL_SECONDS = 2
_TRIAL_OWNERS = 20
_TRIAL_NEIGHBOURS = 50
_MOST_TO_TRY_ON = 5_000_000  # plays, or edges
_LOOSEST = {"cohesion.min_weight": 0, "cohesion.min_support": 1, "cohesion.min_users": 1}


def advice(
    settings: JobSettings,
    source: SourceData,
    graph: JobGraph,
    lists: Recommendations,
    load_inputs: Callable[[], Inputs],
) -> list[str]:
    if settings.tour or not settings.paths.makes_lists:  # A tour's search gives its own reasons.
        return []
    is_from_sessions = source.edges is None and not (
        settings.graph.coordinates or settings.graph.group_by
    )
    is_cut = settings.graph.coordinates and settings.graph.nearest < len(graph.keys) - 1
    notes = [_on_nearest(settings)] if is_cut and lists.is_incomplete else []
    if settings.scores.discount < 1 and not _has_item_scores(settings):
        notes.append("scores.discount changes nothing, since no item has a score.")
    if settings.scores.ranker and settings.paths.sizes[-1] > settings.paths.candidates:
        notes.append("Lists longer than paths.candidates gain little from the ranker. Raise it.")
    if len(lists.table) > lists.fallback_count:
        return notes + (_on_evidence(lists, graph, settings) if is_from_sessions else [])
    plays = len(source.history.sessions.items) if source.history else 0
    size_key = _size_key(settings)
    if max(plays, graph.edge_count) > _MOST_TO_TRY_ON:
        looser = ", or a lower cohesion.min_support or min_weight" * is_from_sessions
        return [*notes, f"Try a smaller {size_key}{looser}."]

    inputs = load_inputs()
    remedies = _looser_graph(inputs, settings) if is_from_sessions and plays else []
    remedies += _more_nearest(inputs, settings) if is_cut else []
    remedies += _smaller_size(inputs, settings) or _more_sizes(inputs, settings)
    is_heaviest = settings.paths.objective == "heaviest"
    may_fall_back = is_heaviest and not (settings.paths.fallback or settings.rules.edge_costs)
    if may_fall_back and _gives_a_list(inputs, settings, {"paths.fallback": True}):
        remedies.append("paths.fallback = true")
    return notes + [f"There would be a list with {', or with '.join(remedies)}."] * bool(remedies)


def _has_item_scores(settings: JobSettings) -> bool:
    scores, paths = settings.scores, settings.paths
    has_closeness = issubclass(audience_for(paths), Personal) and paths.objective == "heaviest"
    return bool(scores.popularity or scores.attributes or (has_closeness and scores.closeness))


def _on_nearest(settings: JobSettings) -> str:
    return (
        f"Only steps to the {settings.graph.nearest} nearest places were tried (graph.nearest),"
        " so other steps may give the missing lists."
    )


def _on_evidence(lists: Recommendations, graph: JobGraph, settings: JobSettings) -> list[str]:
    searched = np.flatnonzero(~np.asarray(lists.table["is_fallback"]))
    rows = searched[:: len(searched) // _SAMPLED_LISTS + 1].tolist()
    sample = pa.concat_tables(lists.table.slice(row, 1) for row in rows)  # `take` would copy all
    steps = [step for nodes in sample["nodes"].to_pylist() for step in pairwise(nodes)]
    ends = np.array(steps, np.int32).T
    sources, targets = ends if graph.is_directed else np.sort(ends, axis=0)
    weights = np.concatenate(sample["step_weights"].to_pylist())
    edges = Edges(sources, targets, weights, np.zeros_like(sources)).take(weights > 0)
    if len(edges.weights) < len(weights) / 2:  # which only joined candidates allow
        return [
            f"{1 - len(edges.weights) / len(weights):.0%} of the steps have no edge. For smoother"
            " lists, raise cohesion.max_neighbours or lower scores.closeness."
        ]
    supports = np.array(graph.supports(edges))
    # The lists of a whole catalogue are mostly for rare items, and that is no fault of the job.
    audience = audience_for(settings.paths)
    few, hint = (
        (1, audience.evidence_hint) if issubclass(audience, Personal) else (FEW_SESSIONS, "")
    )
    if (share := np.mean(supports <= few)) <= 0.5:
        return []
    changes = f"raise cohesion.shrink (now {settings.cohesion.shrink:g}) or cohesion.min_support"
    changes += hint and f", {hint}"
    most = "All" if share == 1 else f"{min(share, 0.99):.0%}"
    return [
        f"{most} of the steps rest on at most {counted(few, 'session')}, and may be chance."
        f" For better attested ones, {changes}, or import more plays."
    ]


def _looser_graph(inputs: Inputs, settings: JobSettings) -> list[str]:
    """Each threshold whose removal is enough or, failing that, all of them."""
    assert inputs.history is not None
    sessions = inputs.history.sessions
    loosest = {key: value for key, value in _LOOSEST.items() if settings.value_of(key) != value}

    def is_enough(changes: dict[str, int]) -> bool:
        # A list in part of the looser graph is in all of it, and all of it may be huge.
        most = {"cohesion.max_neighbours": settings.cohesion.max_neighbours or _TRIAL_NEIGHBOURS}
        cohesion = settings.changed(changes | most).cohesion
        edges = cohesion_edges(sessions, cohesion)
        built = ItemGraph.from_edges(inputs.catalogue.keys, edges, directed=cohesion.is_directed)
        return _gives_a_list(replace(inputs, graph=built.graph), settings, {})

    enough = [{key: value} for key, value in loosest.items() if is_enough({key: value})]
    if not enough and len(loosest) > 1 and is_enough(loosest):
        enough = [loosest]
    return [" and ".join(f"{key} = {value}" for key, value in each.items()) for each in enough]


def _more_nearest(inputs: Inputs, settings: JobSettings) -> list[str]:
    """The first doubling of `graph.nearest` that is enough."""
    count = len(inputs.catalogue)
    for nearest in sorted({min(settings.graph.nearest << times, count - 1) for times in (1, 2, 3)}):
        if nearest * count > _MOST_TO_TRY_ON:
            break
        places = place_edges(
            inputs.catalogue, settings.graph.model_copy(update={"nearest": nearest})
        )
        graph = ItemGraph.from_edges(*places, directed=False).graph
        if _gives_a_list(replace(inputs, graph=graph), settings, {}):
            return [f"graph.nearest = {nearest}"]
    return []


def _smaller_size(inputs: Inputs, settings: JobSettings) -> list[str]:
    """The largest that a bisection finds. Under some rules, a larger one may do too."""
    key = _size_key(settings)
    least = settings.paths.length or settings.paths.sizes[0]
    smaller = range(2 if key == "paths.size" else 1, least)
    too_large = bisect_left(
        smaller, True, key=lambda size: not _gives_a_list(inputs, settings, {key: size})
    )
    return [f"{key} = {smaller[too_large - 1]}"] if too_large else []


def _more_sizes(inputs: Inputs, settings: JobSettings) -> list[str]:
    """A budget with a least can ask for more items than the job's sizes allow."""
    least, most = settings.paths.sizes[0], settings.paths.sizes[-1]
    sizes = [least, min(2 * most, least + MOST_SIZES - 1, MAX_LENGTH + 1)]
    has_least = any(isinstance(total, list) for total in settings.rules.budget.values())
    changes = {"paths.length": None, "paths.size": sizes}
    return (
        [f"paths.size = {sizes}"] if has_least and _gives_a_list(inputs, settings, changes) else []
    )


def _size_key(settings: JobSettings) -> str:
    return "paths.length" if settings.paths.size is None else "paths.size"


def _gives_a_list(inputs: Inputs, settings: JobSettings, changes: dict[str, Any]) -> bool:
    """Briefly, and for a few of the seeds, users or sessions."""
    paths = settings.paths
    brief = {
        "paths.top_k": 1,
        "paths.time_limit": min(paths.time_limit, _TRIAL_SECONDS),
        "paths.fallback": False,
        "scores.ranker": False,
        "variety.renew": 0,
    }
    few, trial = audience_for(paths).sample(inputs, paths, _TRIAL_OWNERS), brief | changes
    lists = generate_lists(few, settings.changed(trial), threads, no_progress, diagnose=False)
    return bool(len(lists.table))
