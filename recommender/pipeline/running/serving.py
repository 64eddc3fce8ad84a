"""What a run stores for `next_items`, besides its graph."""

import numpy as np
import pyarrow.compute as pc

from recommender.catalogue import Catalogue
from recommender.lists.inputs import Inputs
from recommender.lists.next_items.filters import ItemFilters
from recommender.pipeline.job.settings import Job
from recommender.pipeline.running.job_graph import JobGraph
from recommender.store.source.reading import SourceData


def item_filters(
    job: Job, source: SourceData, graph: JobGraph, catalogue: Catalogue
) -> ItemFilters | None:
    """For `next_items`. Where there are no plays, an item is as popular as it has edges."""
    if job.settings.paths.objective != "heaviest":
        return None
    if source.history and not job.settings.graph.group_by:
        history = source.history
        counts = np.bincount(history.sessions.items, minlength=len(history.item_keys) + 1)
        counts[:-1] *= history.sessions.played_by_at_least(job.settings.cohesion.min_users)
        plays = counts[pc.index_in(graph.keys, history.item_keys).fill_null(-1).to_numpy()]
    else:
        plays = Inputs(graph.load(), catalogue).popularity
    if job.settings.graph.group_by:  # a group is not the item that has the same key
        return ItemFilters.of(job.settings, catalogue, plays)
    if job.settings.next.spacing or source.feedback is not None:
        # An item outside the graph may be played or banned, and have an artist or versions in it.
        catalogue = source.catalogue.extended(graph.keys)
    return ItemFilters.of(job.settings, catalogue, plays, source.feedback, source.history)
