"""The record of runs, and how a dead one is told from a slow one.

A live run keeps one transaction open that holds an advisory lock and nothing else. The lock goes
the moment the process or its connection does, also behind a transaction-mode pooler.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

from psycopg.rows import class_row
from psycopg.types.json import Jsonb

from recommender.errors import InputError, RecommenderError
from recommender.lists.settings import NO_LISTS
from recommender.store.lists.publishing import current_publication
from recommender.store.runs.schedules import Claim, SlotTakenError, claim_slot
from recommender.store.server.database import Database, scalar, set_local
from recommender.store.server.locks import RUN_LOCKS, holding_lock
from recommender.store.server.replication import obstacles
from recommender.store.statements import load_statements

Status = Literal["running", "succeeded", "failed", "held"]

_SQL = load_statements(__name__)
_DIED = "The run died: its process was killed or lost its connection."
_TIMED_OUT = "The run passed scheduler.timeout."
_DEATHS = {"run_locks": RUN_LOCKS, "died": _DIED, "timed_out": _TIMED_OUT}


@dataclass(frozen=True)
class Run:
    """A row of `runs`."""

    id: int
    job: str
    status: Status
    settings: dict[str, Any]
    started_at: datetime
    finished_at: datetime | None
    slot: datetime | None
    attempt: int | None
    rerun_of: int | None
    graph_id: int | None
    stages: list[dict[str, Any]]
    notes: list[str]
    list_count: int | None
    error: str | None

    @property
    def seconds(self) -> float | None:
        """None while it runs, and if it was found dead: that may be days after it died."""
        if self.finished_at is None or self.error in (_DIED, _TIMED_OUT):
            return None
        return (self.finished_at - self.started_at).total_seconds()

    @property
    def stage_seconds(self) -> dict[str, float]:
        """Of the stages that ended. They leave out compiling, which is `compile` if it occurred."""
        ended = {s["name"]: s["seconds"] for s in self.stages if s["seconds"] is not None}
        compiling = sum(stage["counts"].get("compile_seconds", 0) for stage in self.stages)
        return ended | ({"compile": compiling} if compiling else {})

    @property
    def is_for_next_items(self) -> bool:
        """Whether its job publishes a graph, and no lists."""
        return bool(self.settings.get("paths", {}).get("per") == NO_LISTS)

    def counts_of(self, stage: str) -> dict[str, int]:
        return stage_counts(self.stages, stage)


def stage_counts(stages: Sequence[Mapping[str, Any]], name: str) -> dict[str, int]:
    return next((each["counts"] for each in stages if each["name"] == name), {})


@contextmanager
def live_run(
    database: Database,
    job: str,
    settings: Mapping[str, Any],
    *,
    claim: Claim | None = None,
    rerun_of: int | None = None,
) -> Iterator[int]:
    """Record a run and give its id. Raises `SlotTakenError` if another scheduler was first."""
    fail_dead_runs(database)
    with database.transaction() as connection:
        run_id: int = scalar(connection.execute(_SQL["next_id"]))
    # The lock comes first, so that nobody sees the row without it.
    with holding_lock(database, RUN_LOCKS + run_id):
        with database.brief_transaction() as connection:
            if claim:
                claim_slot(connection, job, claim, run_id)
            row = {"id": run_id, "job": job, "settings": Jsonb(settings), "rerun_of": rerun_of}
            unscheduled = {"slot": None, "attempt": None, "timeout": None}
            connection.execute(_SQL["start"], row | (vars(claim) if claim else unscheduled))
        yield run_id


def record_progress(
    database: Database, run_id: int, stages: Sequence[Mapping[str, Any]], notes: Sequence[str]
) -> None:
    """Raises if the run has been given up for dead, so that it wastes no further stage."""
    with database.brief_transaction() as connection:
        values = {"id": run_id, "stages": Jsonb(stages), "notes": list(notes)}
        failure = scalar(connection.execute(_SQL["record_progress"], values))
    if failure:
        raise RecommenderError(f"Run {run_id} was marked failed meanwhile. {failure}")


def storable(error: str) -> str:
    return error.replace("\0", "").encode(errors="backslashreplace").decode()


def fail_run(database: Database, run_id: int, error: str) -> None:
    with database.brief_transaction() as connection:
        connection.execute(_SQL["fail"], {"id": run_id, "error": storable(error)})


def fail_claimed_run(
    database: Database, job: str, settings: Mapping[str, Any], claim: Claim, error: str
) -> None:
    """Record why the process that was started for `claim` died.

    If it died before claiming its slot, the try is claimed here, so that the back-off applies.
    """
    with suppress(SlotTakenError), live_run(database, job, settings, claim=claim) as run_id:
        fail_run(database, run_id, error)
        return
    values = {"job": job, "slot": claim.slot, "attempt": claim.attempt, "run_locks": RUN_LOCKS}
    with database.brief_transaction() as connection:
        # The server takes a moment to see the death. A longer wait means another scheduler's run.
        set_local(connection, lock_timeout="10s")
        connection.execute(_SQL["await_claimed"], values)
        connection.execute(_SQL["fail_claimed"], values | {"error": error, "died": _DIED})


def fail_dead_runs(database: Database) -> None:
    """A replica, or a role that only reads, leaves this to those who can write."""
    with database.brief_transaction() as connection:
        if not scalar(connection.execute(_SQL["may_update"])):
            return
        if not any(obstacles(connection, ["runs"])):
            connection.execute(_SQL["fail_dead"], _DEATHS)


def observed_runs(database: Database, job: str | None, limit: int | None) -> list[Run]:
    """`recent_runs`, with the dead ones failed even if this role may not record that."""
    # Asked first: a run that has let go of its lock and is still running after that is dead.
    with database.snapshot() as connection:
        dead = dict(connection.execute(_SQL["dead"], _DEATHS).fetchall())
    return [
        replace(run, status="failed", error=dead[run.id])
        if run.status == "running" and run.id in dead
        else run
        for run in recent_runs(database, job, limit)
    ]


def get_run(database: Database, run_id: int) -> Run:
    for run in _select(database, id=run_id, job=None, statuses=None, limit=1):
        return run
    raise InputError(f"There is no run {run_id}. `recommender runs` lists those that are kept.")


def published_run(database: Database, job: str) -> Run | None:
    current = current_publication(database, job)
    return get_run(database, current.run_id) if current else None


def recent_runs(
    database: Database, job: str | None, limit: int | None, statuses: Sequence[Status] | None = None
) -> list[Run]:
    """Newest first."""
    return _select(database, id=None, job=job, statuses=statuses and list(statuses), limit=limit)


def known_jobs(database: Database) -> list[str]:
    with database.snapshot() as connection:
        return [job for (job,) in connection.execute(_SQL["jobs"])]


def _select(database: Database, **values: Any) -> list[Run]:
    with database.snapshot() as connection:
        cursor = connection.cursor(row_factory=class_row(Run))
        return cursor.execute(_SQL["select"], values).fetchall()
