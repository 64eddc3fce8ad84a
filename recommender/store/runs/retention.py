"""Remove what is no longer wanted: old runs and graphs, and whole jobs."""

from contextlib import suppress

import psycopg

from recommender.errors import InputError, RecommenderError, did_you_mean
from recommender.store.graphs.storage import drop_graph
from recommender.store.runs.records import fail_dead_runs, known_jobs, recent_runs
from recommender.store.server.database import Connection, Database, DatabaseError, set_local
from recommender.store.server.replication import (
    LISTS,
    SCHEDULES,
    require_writable,
    unpublish_graphs,
)
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


def prune(database: Database, job: str, *, keep_runs: int, keep_graphs: int) -> None:
    """Remove a job's old runs and graphs. What is published or in use always stays."""
    with database.brief_transaction() as connection:
        connection.execute(_SQL["remove_old_runs"], {"job": job, "keep": keep_runs})
    # VACUUM runs outside a transaction, so the role's timeouts apply to it. If one ends it,
    # autovacuum does the rest.
    with suppress(DatabaseError), database.autocommit() as connection:
        connection.execute(_SQL["vacuum"])
    with database.brief_transaction() as connection:
        _drop_old_graphs(connection, job, keep_graphs)
    unpublish_graphs(database)


def prune_after_failure(database: Database, job: str, *, keep_runs: int, keep_graphs: int) -> None:
    """For the start of a run: a job that fails every night must not pile up graphs."""
    with suppress(RecommenderError):
        ended = recent_runs(database, job, 1, ["succeeded", "held", "failed"])
        if ended and ended[0].status == "failed":
            prune(database, job, keep_runs=keep_runs, keep_graphs=keep_graphs)


def remove_job(database: Database, job: str) -> None:
    if job not in (known := known_jobs(database)):
        raise InputError(f"The database knows no job {job!r}.{did_you_mean(job, known)}")
    require_writable(database, *LISTS, "graphs", *SCHEDULES, frees_keys=True)
    fail_dead_runs(database)
    if recent_runs(database, job, 1, ["running"]):
        raise RecommenderError(f"The job {job!r} is running. Remove it when the run has ended.")
    with database.brief_transaction() as connection:
        connection.execute(_SQL["withdraw_job"], {"job": job})
        connection.execute(_SQL["remove_old_runs"], {"job": job, "keep": 0})
        _drop_old_graphs(connection, job, keep=0)


def _drop_old_graphs(connection: Connection, job: str, keep: int) -> None:
    # Readers of the edges queue behind us while we wait for the lock. Give up before the server's
    # deadlock check, which could cancel one of them.
    set_local(connection, lock_timeout="400ms")
    try:
        connection.execute(_SQL["lock_graphs"], {"job": job})
        old = connection.execute(_SQL["old_graphs"], {"job": job, "keep": keep}).fetchall()
        for (graph_id,) in old:
            drop_graph(connection, graph_id)
    except psycopg.errors.LockNotAvailable:
        raise RecommenderError(
            "Old graphs cannot be dropped while a backup or a long query reads the edges."
        ) from None
