"""A job's stored lists, as playlists."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from recommender.errors import InputError, did_you_mean
from recommender.formats.playlist import Playlist, Step
from recommender.formats.spelling import spellings
from recommender.store.database import Database
from recommender.store.publishing import Publication, current_publication
from recommender.store.results import stored_lists
from recommender.store.runs import known_jobs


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
    *,
    seed: str | None,
    user: str | None,
    run_id: int | None = None,
    limit: int | None = None,
) -> Iterator[Playlist]:
    """Asking for a job, seed, user or run that has no lists is a mistake, not an empty answer."""
    if run_id is None:
        require_publication(database, job)
    asked = {"the seed": seed, "the user": user, "run": run_id}
    named = [f"{what} {value!r}" for what, value in asked.items() if value is not None]
    for keys in product(*([None] if key is None else spellings(key) for key in (seed, user))):
        filters: dict[str, Any] = {"run_id": run_id, "seed": keys[0], "user": keys[1]}
        if not named or list(playlists(database, job, **filters, limit=1)):
            return playlists(database, job, **filters, limit=limit)
    raise InputError(f"The job {job!r} has no lists for {' and '.join(named)}.")
