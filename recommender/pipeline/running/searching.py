"""Make a job's lists: through the database's indexes if it asks for that, else in memory."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.cohesion.places import degrees_of, on_unit_sphere
from recommender.cohesion.settings import GraphSettings
from recommender.cohesion.travel import StraightLines, TravelTable
from recommender.lists.audiences.registry import audience_for
from recommender.lists.generate import generate_lists
from recommender.lists.inputs import Inputs
from recommender.lists.plan import compile_plan
from recommender.lists.recommendations import Recommendations, from_search, tabulate
from recommender.parallel import Progress, Workers
from recommender.paths.graph import Graph
from recommender.paths.search import ACCESS_ALGORITHMS, search_through
from recommender.pipeline.job.settings import Job, JobSettings
from recommender.pipeline.running.advice import advice
from recommender.pipeline.running.checks import unknown_items
from recommender.pipeline.running.job_graph import JobGraph
from recommender.store.graphs.edge_access import database_access
from recommender.store.lists.results import recently_listed
from recommender.store.server.database import Database
from recommender.store.source.reading import SourceData


@dataclass(frozen=True, eq=False)
class Searching:
    """Without a `database`, the graph must be in memory, and no item rests.

    `earlier` is what `variety.renew` remembers.
    """

    database: Database | None
    job: Job
    source: SourceData
    graph: JobGraph
    earlier: pa.Table | None = None

    @cached_property
    def nodes(self) -> Catalogue:
        return node_catalogue(self.job.settings, self.source, self.graph.keys)

    def lists(self, workers: Workers, progress: Progress) -> Recommendations:
        """With notes on untitled items, and advice where lists are missing or poorly attested."""
        settings, lists = self.job.settings, self._search(workers, progress)
        advised = advice(settings, self.source, self.graph, lists, self._inputs)
        notes = unknown_items(self.nodes, lists, settings), *lists.notes, *advised
        return replace(lists, notes=[*filter(None, notes)])

    def _search(self, workers: Workers, progress: Progress) -> Recommendations:
        paths, database, stored = self.job.settings.paths, self.database, self.graph.stored
        if not paths.makes_lists:
            return Recommendations(tabulate([]), 0)
        is_by_index = paths.access == "database" and paths.algorithm in ACCESS_ALGORITHMS
        # The indexes cannot leave items out.
        leaves_out = _has_shared_feedback(self.source) or len(self.earlier or ())
        if database and stored and is_by_index and not leaves_out:
            problem = compile_plan(self.job.settings, self.nodes).bare
            with database_access(database, stored, paths.objective) as access:
                result = search_through(access, problem, paths.algorithm, paths.limits)
            if result.paths or not paths.fallback:
                return from_search(result, problem, paths)
        return generate_lists(self._inputs(), self.job.settings, workers, progress)

    def _inputs(self) -> Inputs:
        inputs = inputs_of(self.job.settings, self.source, self.graph.load(), self.nodes)
        return replace(inputs, resting=self._resting(), earlier=self.earlier)

    def _resting(self) -> dict[str, NDArray[np.int32]]:
        if not (self.database and (runs := self.job.settings.rules.rest_runs)):
            return {}
        listed = recently_listed(self.database, self.job.name, runs)
        nodes = listed.append_column("node", pc.index_in(listed["item"], self.nodes.keys))
        owners = nodes.drop_null().group_by("owner").aggregate([("node", "list")])
        return {
            owner.as_py(): np.sort(own.values)
            for owner, own in zip(owners["owner"], owners["node_list"], strict=True)
        }


def _has_shared_feedback(source: SourceData) -> bool:
    """Whether any of it may hold for everyone."""
    listeners = source.history.user_keys if source.history else ()
    return source.feedback is not None and len(listeners) <= 1


def node_catalogue(settings: JobSettings, source: SourceData, keys: pa.Array) -> Catalogue:
    """What is known of the graph's nodes.

    All other items follow them where a list can hold them, a playlist's end can consist of them,
    or a ban of one must reach its versions in the graph.
    """
    has_all_plays = source.history is None or keys.equals(source.history.item_keys)
    if settings.graph.group_by:  # a group is not the item that has the same key
        return Catalogue(ITEM_SCHEMA.empty_table()).aligned(keys)
    if settings.tour:
        travel = [] if source.travel is None else source.travel.select([0, 1]).columns
        return source.catalogue.extended(keys, *(ends.unique() for ends in travel))
    audience = audience_for(settings.paths)
    lacks_plays = audience.has_lead_in and not has_all_plays
    has_bans = source.feedback is not None and "user_key" in audience.owner_columns
    if not (settings.paths.fallback or lacks_plays or (has_bans and settings.rules.distinct_by)):
        return source.catalogue.aligned(keys)
    others = (source.seeds, source.history.item_keys if source.history else None)
    return source.catalogue.extended(keys, *(each for each in others if each is not None))


def inputs_of(settings: JobSettings, source: SourceData, graph: Graph, nodes: Catalogue) -> Inputs:
    plays = None if settings.graph.group_by else source.history
    history = plays.aligned(nodes.keys) if plays else None
    private = history.private_items(settings.cohesion.min_users) if history else None
    graph = replace(graph, node_count=len(nodes))
    cohesion = settings.cohesion if source.edges is None else None
    inputs = Inputs(
        graph,
        nodes,
        history,
        source.seeds,
        is_private=private,
        cohesion=cohesion,
        feedback=None if settings.graph.group_by else source.feedback,
    )
    return _with_travel(inputs, settings.graph, source.travel) if settings.tour else inputs


def _with_travel(inputs: Inputs, settings: GraphSettings, rows: pa.Table | None) -> Inputs:
    degrees = degrees_of(inputs.catalogue, settings) if settings.coordinates else None
    if rows is not None:
        return replace(inputs, travel=TravelTable.of(rows, inputs.catalogue.keys), degrees=degrees)
    assert degrees is not None
    assert settings.speed_kmh is not None
    travel = StraightLines(on_unit_sphere(degrees), settings.speed_kmh)
    return replace(inputs, travel=travel, degrees=degrees)
