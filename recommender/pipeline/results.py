"""A job's stored lists: read as playlists, or published again."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from recommender.errors import InputError, did_you_mean
from recommender.formats.playlist import Playlist, Step
from recommender.formats.text import spellings
from recommender.pipeline.bans import warn_of_bans
from recommender.store.lists.changes import Changes, compare_runs
from recommender.store.lists.publishing import (
    ROLLED_BACK,
    Publication,
    current_publication,
    republish,
)
from recommender.store.lists.results import stored_columns, stored_lists
from recommender.store.runs.records import Run, get_run, known_jobs, recent_runs
from recommender.store.server.database import Database


def require_publication(database: Database, job: str) -> Publication:
    if publication := current_publication(database, job):
        return publication
    hint = did_you_mean(job, set(known_jobs(database)) - {job}) or " `recommender run` makes them."
    raise InputError(f"The job {job!r} has no published lists.{hint}")


def playlists(database: Database, job: str, **filters: Any) -> Iterator[Playlist]:
    """`filters` are those of `stored_lists`."""
    for row in stored_lists(database, job, **filters):
        steps = [Step(**step) for step in row.pop("steps")]
        yield Playlist(**row, steps=steps)


def requested_playlists(
    database: Database,
    job: str,
    owner: Mapping[str, str | None],
    *,
    run_id: int | None = None,
    limit: int | None = None,
) -> Iterator[Playlist]:
    return playlists(database, job, **_filters(database, job, owner, run_id), limit=limit)


def requested_rows(
    database: Database, job: str, owner: Mapping[str, str | None], *, run_id: int | None = None
) -> dict[str, list[Any]]:
    """The same lists, as the columns of their table."""
    return stored_columns(database, job, **_filters(database, job, owner, run_id))


def _filters(
    database: Database, job: str, owner: Mapping[str, str | None], run_id: int | None
) -> dict[str, Any]:
    """Asking for a job, owner or run that has no lists is a mistake, not an empty answer.

    `owner` has the keys that were asked for, by column.
    """
    shown = require_publication(database, job).run_id if run_id is None else None
    if shown and get_run(database, shown).is_for_next_items:
        raise InputError(f"The job {job!r} makes no lists. Call recommender.next_items in SQL.")
    asked = {column: key for column, key in owner.items() if key is not None}
    named = [f"the {column.partition('_')[0]} {key!r}" for column, key in asked.items()]
    named += [] if run_id is None else [f"run {run_id}"]
    for keys in product(*map(spellings, asked.values())):
        filters: dict[str, Any] = {"run_id": run_id, "owner": dict(zip(asked, keys, strict=True))}
        if not named or list(playlists(database, job, **filters, limit=1)):
            return filters
    raise InputError(f"The job {job!r} has no lists for {' and '.join(named)}.")


@dataclass(frozen=True)
class Rollback:
    """`lists_with_bans` is None if the feedback could not be read."""

    job: str
    from_run: int | None
    to_run: int
    changes: Changes
    lists_with_bans: int | None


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
    if not dry_run:
        republish(database, job, target.id)
    # Only now, so that a slow source cannot hold the rollback up.
    return Rollback(job, from_run, target.id, changes, warn_of_bans(database, target))


def run_before(database: Database, job: str, run_id: int | None) -> Run | None:
    succeeded = recent_runs(database, job, None, ["succeeded"])
    sound = (run for run in succeeded if ROLLED_BACK not in run.notes)
    return next((run for run in sound if run_id and run.id < run_id), None)
