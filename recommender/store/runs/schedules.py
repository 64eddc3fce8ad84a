"""Slots, claimed in the database so that each runs once however many schedulers are up."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from psycopg.rows import class_row

from recommender.errors import RecommenderError
from recommender.store.server.database import Connection, Database
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


class SlotTakenError(RecommenderError):
    """Another scheduler has claimed this try at the slot."""


@dataclass(frozen=True)
class Claim:
    slot: datetime
    attempt: int
    timeout: timedelta


@dataclass(frozen=True)
class ScheduleState:
    """A job's last claim and how its run went. `now` is the database's clock, which all share.

    `is_overtaken`: a later run, such as a manual one, has succeeded.
    """

    now: datetime
    schedule: str
    since: datetime
    slot: datetime | None = None
    attempt: int | None = None
    run_id: int | None = None
    status: str | None = None
    finished_at: datetime | None = None
    is_overtaken: bool = False


def register_schedule(database: Database, job: str, schedule: str) -> None:
    with database.brief_transaction() as connection:
        connection.execute(_SQL["register"], {"job": job, "schedule": schedule})


def schedule_state(database: Database, job: str) -> ScheduleState | None:
    with database.snapshot() as connection:
        cursor = connection.cursor(row_factory=class_row(ScheduleState))
        return cursor.execute(_SQL["state"], {"job": job}).fetchone()


def claim_slot(connection: Connection, job: str, claim: Claim, run_id: int) -> None:
    values = {"job": job, "slot": claim.slot, "attempt": claim.attempt, "run_id": run_id}
    if not connection.execute(_SQL["claim"], values).rowcount:
        raise SlotTakenError(f"{job}: the slot {claim.slot:%Y-%m-%d %H:%M %Z} is already taken.")
