"""A job's stored lists, as playlists."""

from collections.abc import Iterator
from typing import Any

from recommender.errors import InputError, did_you_mean
from recommender.formats.playlist import Playlist, Step
from recommender.store.database import Database
from recommender.store.publishing import Publication, current_publication
from recommender.store.results import stored_lists
from recommender.store.retention import known_jobs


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
