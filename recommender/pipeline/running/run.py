"""One run of a job: new, repeated or dry."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from recommender.errors import InputError, RecommenderError, describe_failure
from recommender.jit.cache import compiling_ahead
from recommender.parallel import Progress
from recommender.pipeline.cluster.choice import cluster_at
from recommender.pipeline.exporting import current_export
from recommender.pipeline.job.loading import load_job, make_job
from recommender.pipeline.job.overrides import apply_overrides
from recommender.pipeline.job.settings import Job
from recommender.pipeline.running.journal import Journal
from recommender.pipeline.running.stages import Stages
from recommender.store.lists.changes import Changes, compare_draft
from recommender.store.lists.publishing import current_publication
from recommender.store.runs.records import Run, fail_run, get_run, live_run
from recommender.store.runs.retention import prune_after_failure
from recommender.store.runs.schedules import Claim
from recommender.store.server.connect import open_database
from recommender.store.server.database import Database
from recommender.store.server.replication import GRAPHS, LISTS, require_writable

_SHAPES_THE_GRAPH = ("source", "graph", "cohesion")


@dataclass(frozen=True)
class Request:
    """A job to run, and how. `claim` is the slot that a scheduled run is for."""

    job: Job
    force: bool = False
    rerun_of: int | None = None
    stored_graph_id: int | None = None
    claim: Claim | None = None


@dataclass(frozen=True)
class DryRun:
    list_count: int
    changes: Changes
    held_because: str | None
    notes: list[str]


def run_job(
    job: str | os.PathLike[str],
    *,
    jobs_dir: str | os.PathLike[str] | None = None,
    database_url: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    force: bool = False,
) -> Run:
    """Run a job, given by name or path, and return its record once its lists are published.

    `overrides` maps dotted keys to values, as in `{"paths.length": 12}`. Raises
    `RecommenderError` if the run fails or is held back; the earlier lists then stay.
    """
    request = Request(load_job(job, jobs_dir, overrides), force)
    return require_published(execute(open_database(database_url), request))


def execute(database: Database, request: Request, progress: Progress | None = None) -> Run:
    require_writable(database, *LISTS, *GRAPHS)
    with (
        recorded(database, request, progress) as stages,
        compiling_ahead(*request.job.settings.kernel_modules),
    ):
        source = stages.read()
        graph = stages.graph(source, request.stored_graph_id)
        searched = stages.search(source, graph, request.rerun_of)
        stages.publish(searched, force=request.force)
        stages.prune()
    assert stages.journal.run_id is not None
    return get_run(database, stages.journal.run_id)


def dry_run(database: Database, request: Request, progress: Progress | None = None) -> DryRun:
    """Make the lists and compare them with the published ones, storing nothing."""
    job = request.job
    with cluster_at(job.settings.cluster) as cluster, compiling_ahead(*job.settings.kernel_modules):
        stages = Stages(database, job, Journal(database, job.name, None, progress), cluster)
        source = stages.read()
        graph = stages.graph(source, request.stored_graph_id)
        searched = stages.search(source, graph, request.rerun_of)
    lists, catalogue = searched.lists, searched.catalogue
    current = current_publication(database, job.name)
    changes = compare_draft(database, current.run_id if current else None, lists.table, catalogue)
    held_because = None if request.force else stages.reason_to_hold(lists)
    return DryRun(len(lists.table), changes, held_because, stages.journal.notes)


class HeldError(RecommenderError):
    """The run ended, but its lists were held back."""


def require_published(run: Run) -> Run:
    if run.status == "held":
        # Forcing a run with no lists would only withdraw the earlier ones.
        can_force = run.list_count or run.is_for_next_items
        advice = " To publish it all the same, use --force." if can_force else ""
        raise HeldError(
            f"Run {run.id} was held back, and any earlier lists stay. {run.error}{advice}"
        )
    return run


@contextmanager
def recorded(database: Database, request: Request, progress: Progress | None) -> Iterator[Stages]:
    """Keep the run's row in `runs` true, however the block ends."""
    job = replace(request.job, settings=request.job.settings.dated())
    settings = job.settings.resolved()
    with live_run(
        database, job.name, settings, claim=request.claim, rerun_of=request.rerun_of
    ) as run_id:
        journal = Journal(database, job.name, run_id, progress)
        try:
            if request.stored_graph_id is None:
                keep = job.settings.retention
                prune_after_failure(
                    database, job.name, keep_runs=keep.runs, keep_graphs=keep.graphs
                )
            with cluster_at(job.settings.cluster) as cluster:
                yield Stages(database, job, journal, cluster)
        except BaseException as error:
            with suppress(RecommenderError):  # if the server is gone, the next run marks it dead
                fail_run(database, run_id, describe_failure(error))
                journal.save()
            raise
        journal.save()


def rerun_request(
    database: Database,
    run_id: int,
    overrides: Mapping[str, Any],
    *,
    on_stored_graph: bool,
    force: bool,
) -> Request:
    run = get_run(database, run_id)
    export = None if run.is_for_next_items else current_export(database, run.job)
    stored = apply_overrides(run.settings, {"publish.export": export and export.model_dump()})
    job = make_job(run.job, stored, overrides, origin=f"Run {run_id}")
    if not on_stored_graph:
        return Request(job, force, rerun_of=run_id)
    if run.graph_id is None:
        raise InputError(f"Run {run_id} has no stored graph: it was pruned, or never built.")
    for key in overrides:
        if key.partition(".")[0] in _SHAPES_THE_GRAPH:
            raise InputError(f"{key} shapes the graph, so it cannot be set with --stored-graph.")
    return Request(job, force, rerun_of=run_id, stored_graph_id=run.graph_id)
