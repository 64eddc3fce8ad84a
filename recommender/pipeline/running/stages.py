"""The stages of a run. Each is timed and counted in the journal."""

from dataclasses import dataclass

import pyarrow as pa

from recommender.catalogue import Catalogue
from recommender.errors import RecommenderError
from recommender.formats.export.settings import ExportSettings
from recommender.lists.next_items.ranking import ItemFilters
from recommender.lists.recommendations import Recommendations
from recommender.parallel import Workers, processes, threads
from recommender.pipeline.exporting import current_export, export_published, moved_from
from recommender.pipeline.job.settings import Job
from recommender.pipeline.running.checks import (
    lacking_edges,
    lost_catalogue,
    lost_edges,
    reason_to_hold,
    require_storable_keys,
    sharp_falls,
    source_counts,
    which_score,
)
from recommender.pipeline.running.graph_plan import plan_graph
from recommender.pipeline.running.job_graph import JobGraph, earlier_graph, obtain_graph
from recommender.pipeline.running.journal import Journal
from recommender.pipeline.running.searching import Searching
from recommender.pipeline.running.serving import item_filters
from recommender.store.lists.publishing import current_publication, finish_run
from recommender.store.lists.variety import earlier_lists
from recommender.store.runs import retention
from recommender.store.runs.records import get_run, published_run, stage_counts
from recommender.store.server.database import Database
from recommender.store.source.reading import SourceData, read_source


@dataclass(frozen=True)
class Searched:
    """The nodes of the lists and of the filters are rows of the catalogue."""

    lists: Recommendations
    catalogue: Catalogue
    filters: ItemFilters | None
    earlier: pa.Table | None


@dataclass(frozen=True)
class Stages:
    database: Database
    job: Job
    journal: Journal
    cluster: Workers | None

    def read(self) -> SourceData:
        with self.journal.stage("read") as counts:
            settings = self.job.settings
            source = read_source(
                self.database, settings.source, cost_names=settings.rules.edge_costs.values()
            )
            self.journal.note(*source.notes)
            counts.update(source_counts(source))
            self.journal.note(*sharp_falls(counts, published_run(self.database, self.job.name)))
        return source

    def graph(self, source: SourceData, stored_graph_id: int | None) -> JobGraph:
        run_id, workers = self.journal.run_id, self.cluster or threads
        with self.journal.stage("graph") as counts:
            if stored_graph_id is None:
                plan = plan_graph(source, self.job.settings, self.journal.note, workers)
                require_storable_keys(self.database, self.job, source, plan.keys)
                graph = obtain_graph(self.database, run_id, plan, self.job.settings.kernel_modules)
            else:
                cost_names = self.job.settings.rules.edge_costs.values()
                graph = earlier_graph(self.database, run_id, stored_graph_id, cost_names)
            counts["items"] = len(graph.keys)
            counts["edges_reused" if graph.is_reused else "edges"] = graph.edge_count
        self.journal.note(*lacking_edges(source, graph.edge_count))
        if self.job.settings.next.learn:
            is_rerun = stored_graph_id is not None
            note, is_learned = which_score(self.job.settings.next, graph.learned, is_rerun=is_rerun)
            self.journal.note(note, is_warning=not is_learned)
        return graph

    def search(self, source: SourceData, graph: JobGraph, rerun_of: int | None = None) -> Searched:
        with self.journal.stage("search") as counts:
            earlier = None
            if renew := self.job.settings.variety.renew:
                earlier = earlier_lists(self.database, self.job.name, renew, rerun_of)
            searching = Searching(self.database, self.job, source, graph, earlier)
            lists = searching.lists(self.cluster or processes, self.journal.progress)
            self.journal.note(*lists.notes)
            counts.update(lists=len(lists.table), **lists.counts)
            if lists.fallback_count:
                counts.update(fallback_lists=lists.fallback_count)
            nodes = searching.nodes
            return Searched(lists, nodes, item_filters(self.job, source, graph, nodes), earlier)

    def reason_to_hold(self, lists: Recommendations) -> str | None:
        settings, current = self.job.settings, current_publication(self.database, self.job.name)
        earlier = get_run(self.database, current.run_id) if current else None
        lost = lost_catalogue(stage_counts(self.journal.stages, "read"), settings, earlier)
        if not settings.paths.makes_lists:
            edges = stage_counts(self.journal.stages, "graph")
            return lost or lost_edges(edges, earlier, settings.publish.min_share)
        return lost or reason_to_hold(lists, current, settings.publish.min_share)

    def publish(self, searched: Searched, *, force: bool) -> None:
        """Publish the lists, unless they are held back, and then write them to `publish.export`."""
        assert self.journal.run_id is not None
        export = self.job.settings.publish.export
        lists, catalogue, filters = searched.lists, searched.catalogue, searched.filters
        with self.journal.stage("publish") as counts:
            held_because = None if force else self.reason_to_hold(lists)
            name, run_id = self.job.name, self.journal.run_id
            earlier_export = current_export(self.database, name)
            finish_run(
                self.database,
                name,
                run_id,
                lists.table,
                catalogue,
                held_because,
                filters,
                searched.earlier,
                will_export=export is not None,
            )
            counts["held" if held_because else "lists"] = len(lists.table)
        self.journal.note(moved_from(earlier_export, export))
        if export and not held_because:
            self._export(run_id, export)

    def _export(self, run_id: int, settings: ExportSettings) -> None:
        with self.journal.stage("export") as counts:
            exported = export_published(self.database, self.job.name, run_id, settings)
            counts.update(exported.counts)
        self.journal.note(*exported.notes)
        if exported.error:
            self.journal.warn(exported.error)

    def prune(self) -> None:
        """The lists are out by now, so trouble here is no failure: the next run prunes again."""
        keep = self.job.settings.retention
        with self.journal.stage("prune"):
            try:
                retention.prune(
                    self.database, self.job.name, keep_runs=keep.runs, keep_graphs=keep.graphs
                )
            except RecommenderError as error:
                self.journal.note(f"Pruning is left to the next run. {error}")
