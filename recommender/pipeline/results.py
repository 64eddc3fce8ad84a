"""A job's stored lists, read as playlists or as rows."""

from collections.abc import Generator, Mapping
from itertools import product
from typing import Any

from recommender.errors import InputError, did_you_mean
from recommender.formats.playlist import Playlist, Step, Stop
from recommender.formats.text import spellings
from recommender.lists.recommendations import SCHEDULE_COLUMNS
from recommender.store.lists.publishing import (
    ROLLED_BACK,
    Publication,
    current_publication,
)
from recommender.store.lists.results import stored_columns, stored_lists
from recommender.store.runs.records import Run, get_run, known_jobs, recent_runs
from recommender.store.server.database import Database


def require_publication(database: Database, job: str) -> Publication:
    if publication := current_publication(database, job):
        return publication
    hint = did_you_mean(job, set(known_jobs(database)) - {job}) or " `recommender run` makes them."
    raise InputError(f"The job {job!r} has no published lists.{hint}")


def playlists(database: Database, job: str, **filters: Any) -> Generator[Playlist, None, None]:
    """`filters` are those of `stored_lists`."""
    for row in stored_lists(database, job, **filters):
        steps, schedule = row.pop("steps"), [row.pop(name) for name in SCHEDULE_COLUMNS]
        if all(schedule):
            for step, stop in zip(steps, map(Stop.of, *schedule), strict=True):
                step["stop"] = stop
        yield Playlist(**row, steps=[Step(**step) for step in steps])


def requested_playlists(
    database: Database,
    job: str,
    owner: Mapping[str, str | None],
    *,
    run_id: int | None = None,
    limit: int | None = None,
) -> Generator[Playlist, None, None]:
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


def run_before(database: Database, job: str, run_id: int | None) -> Run | None:
    succeeded = recent_runs(database, job, None, ["succeeded"])
    sound = (run for run in succeeded if ROLLED_BACK not in run.notes)
    return next((run for run in sound if run_id and run.id < run_id), None)
