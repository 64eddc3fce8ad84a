"""Publish a job's stored lists again."""

from dataclasses import dataclass

from recommender.errors import InputError
from recommender.pipeline.bans import warn_of_bans
from recommender.pipeline.exporting import current_export, export_published, log_export
from recommender.pipeline.results import run_before
from recommender.store.lists.changes import Changes, compare_runs
from recommender.store.lists.publishing import current_publication, republish
from recommender.store.runs.records import get_run
from recommender.store.server.database import Database


@dataclass(frozen=True)
class Rollback:
    """`lists_with_bans` is None if the feedback could not be read."""

    job: str
    from_run: int | None
    to_run: int
    changes: Changes
    lists_with_bans: int | None
    export_error: str | None = None


def roll_back(database: Database, job: str, to_run: int | None, *, dry_run: bool) -> Rollback:
    """By default to the last run before the published one that succeeded and was not undone."""
    current = current_publication(database, job)
    from_run = current.run_id if current else None
    target = (
        get_run(database, to_run) if to_run is not None else run_before(database, job, from_run)
    )
    if target is None:
        raise InputError(f"The job {job!r} has no earlier run to roll back to.")
    if target.job != job or target.list_count is None:
        raise InputError(f"Run {target.id} has no stored lists of the job {job!r}.")
    if target.is_for_next_items and target.graph_id is None:
        raise InputError(f"The graph of run {target.id} has been pruned: see retention.graphs.")
    changes = compare_runs(database, from_run, target.id)
    export_error = None if dry_run else _republish(database, job, target.id)
    # Only now, so that a slow source cannot hold the rollback up.
    return Rollback(job, from_run, target.id, changes, warn_of_bans(database, target), export_error)


def _republish(database: Database, job: str, run_id: int) -> str | None:
    """Returns why the export failed, if it did."""
    export = current_export(database, job)
    republish(database, job, run_id, will_export=export is not None)
    if export is None:
        return None
    exported = export_published(database, job, run_id, export)
    log_export(exported, export)
    return exported.error
