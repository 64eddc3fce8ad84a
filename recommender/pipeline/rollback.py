"""Republish an earlier run."""

from dataclasses import dataclass

from recommender.errors import InputError
from recommender.store.changes import Changes, compare_runs
from recommender.store.database import Database
from recommender.store.publishing import ROLLED_BACK, current_publication, republish
from recommender.store.runs import Run, get_run, recent_runs


@dataclass(frozen=True)
class Rollback:
    job: str
    from_run: int | None
    to_run: int
    changes: Changes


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
    changes = compare_runs(database, from_run, target.id)
    if not dry_run:
        republish(database, job, target.id)
    return Rollback(job, from_run, target.id, changes)


def run_before(database: Database, job: str, run_id: int | None) -> Run | None:
    succeeded = recent_runs(database, job, None, ["succeeded"])
    sound = (run for run in succeeded if ROLLED_BACK not in run.notes)
    return next((run for run in sound if run_id and run.id < run_id), None)
