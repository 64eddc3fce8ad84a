"""Make a job's lists: through the database's indexes if it asks for that, else in memory."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.lists.catalogue import ITEM_SCHEMA, Catalogue
from recommender.lists.making import make_lists
from recommender.lists.material import Material
from recommender.lists.overall import as_recommendations
from recommender.lists.posing import pose
from recommender.lists.recommendations import Recommendations
from recommender.parallel import Progress, Workers
from recommender.paths.search import ACCESS_ALGORITHMS, search_through
from recommender.pipeline.job.settings import Job
from recommender.pipeline.running.job_graph import JobGraph
from recommender.store.database import Database
from recommender.store.edge_access import database_access
from recommender.store.results import recently_listed
from recommender.store.source.reading import SourceData


def node_catalogue(job: Job, source: SourceData, keys: pa.Array) -> Catalogue:
    """What is known of the graph's nodes. With `paths.fallback`, all other items follow them."""
    if job.settings.graph.group_by:  # a group is not the item that has the same key
        return Catalogue(ITEM_SCHEMA.empty_table()).aligned(keys)
    if not job.settings.paths.fallback:
        return source.catalogue.aligned(keys)
    others = (source.seeds, source.history.item_keys if source.history else None)
    return source.catalogue.extended(keys, *(each for each in others if each is not None))


def search_graph(
    database: Database,
    job: Job,
    source: SourceData,
    graph: JobGraph,
    workers: Workers,
    progress: Progress,
) -> Recommendations:
    paths, catalogue = job.settings.paths, node_catalogue(job, source, graph.keys)
    if graph.stored and paths.access == "database" and paths.algorithm in ACCESS_ALGORITHMS:
        problem = pose(paths, catalogue)
        with database_access(database, graph.stored, paths.objective) as access:
            result = search_through(access, problem, paths.algorithm, paths.limits)
        if result.paths or not paths.fallback:
            return as_recommendations(result, problem, paths)
    material = load_material(database, job, source, graph, catalogue)
    return make_lists(material, job.settings, workers, progress)


def load_material(
    database: Database, job: Job, source: SourceData, graph: JobGraph, catalogue: Catalogue
) -> Material:
    history = None if job.settings.graph.group_by else source.history
    return Material(
        replace(graph.load(), node_count=len(catalogue)),
        catalogue,
        history=history.aligned(catalogue.keys) if history else None,
        audience=source.seeds,
        resting=_resting(database, job, catalogue.keys),
    )


def _resting(database: Database, job: Job, keys: pa.Array) -> dict[str, NDArray[np.int32]]:
    if not job.settings.rules.rest_runs:
        return {}
    listed = recently_listed(database, job.name, job.settings.rules.rest_runs)
    nodes = pa.table({"owner": listed["owner"], "node": pc.index_in(listed["item"], keys)})
    owners = nodes.drop_null().group_by("owner").aggregate([("node", "list")])
    return {
        owner.as_py(): np.sort(own.values)
        for owner, own in zip(owners["owner"], owners["node_list"], strict=True)
    }
