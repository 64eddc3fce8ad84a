"""Each job's health, from its file and its runs."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from recommender.errors import InputError
from recommender.pipeline.job.loading import JobFolder, make_job, read_folder
from recommender.pipeline.job.settings import JobSettings
from recommender.store.graphs.storage import jobs_with_emptied_graphs
from recommender.store.lists.publishing import EXPORT_PENDING, Publication, current_publication
from recommender.store.runs.records import Run, fail_dead_runs, known_jobs, observed_runs
from recommender.store.runs.schedules import schedule_state
from recommender.store.server.database import Database

State = Literal[
    "ok", "never run", "stale", "failing", "held", "broken", "graph lost", "export failed"
]

# After this long, an export that has not finished is taken for killed.
EXPORT_GRACE = timedelta(minutes=10)


@dataclass(frozen=True)
class JobStatus:
    """`age_seconds` is the age of the published lists, which a rollback makes older.

    `is_graph_lost` and `export_error` are set in any state. They decide the state only if nothing
    else is wrong.
    """

    job: str
    state: State
    is_running: bool
    last_success: datetime | None
    age_seconds: float | None
    lists: int
    next_slot: datetime | None
    last_error: str | None
    stage_seconds: dict[str, float]
    is_graph_lost: bool = False
    export_error: str | None = None

    @property
    def is_healthy(self) -> bool:
        return self.state in ("ok", "never run")


def job_statuses(database: Database, jobs_dir: Path) -> list[JobStatus]:
    fail_dead_runs(database)
    folder = read_folder(jobs_dir)
    names = {*folder.jobs, *folder.broken, *known_jobs(database)}
    emptied = jobs_with_emptied_graphs(database)
    return [
        _status(database, name, folder, is_graph_lost=name in emptied) for name in sorted(names)
    ]


def _status(database: Database, name: str, folder: JobFolder, *, is_graph_lost: bool) -> JobStatus:
    now = datetime.now(UTC)
    runs = observed_runs(database, name, None)
    ended = next((run for run in runs if run.status != "running"), None)
    success = next((run for run in runs if run.status == "succeeded"), None)
    publication = current_publication(database, name)
    published = next((run for run in runs if publication and run.id == publication.run_id), None)
    settings = _settings(name, folder, runs)
    failure = ended.error if ended and ended.status != "succeeded" else None
    export_error = _export_error(published, publication, now)

    state: State = "ok" if success else "never run"
    if name in folder.broken:
        state = "broken"
    elif ended and ended.status != "succeeded":
        state = "held" if ended.status == "held" else "failing"
    elif settings and _is_stale(database, name, settings, success, now):
        state = "stale"
    elif is_graph_lost:
        state = "graph lost"
    elif export_error:
        state = "export failed"

    made_at = published.finished_at if published else None
    return JobStatus(
        job=name,
        state=state,
        is_running=any(run.status == "running" for run in runs),
        last_success=success.finished_at if success else None,
        age_seconds=max(0.0, (now - made_at).total_seconds()) if made_at else None,
        lists=publication.list_count if publication else 0,
        next_slot=settings.cron.next_after(now) if settings and settings.cron else None,
        last_error=folder.broken.get(name) or failure or export_error,
        stage_seconds=success.stage_seconds if success else {},
        is_graph_lost=is_graph_lost,
        export_error=export_error,
    )


def _export_error(run: Run | None, publication: Publication | None, now: datetime) -> str | None:
    """The only error that a published run can have is that of its export."""
    if run is None or publication is None:
        return None
    is_under_way = run.error == EXPORT_PENDING and now - publication.published_at < EXPORT_GRACE
    return None if is_under_way else run.error


def _settings(name: str, folder: JobFolder, runs: list[Run]) -> JobSettings | None:
    """A monitoring host may have no job files; the last run knows the schedule too."""
    if name in folder.jobs:
        return folder.jobs[name].settings
    for run in runs:
        if run.rerun_of is None:
            with suppress(InputError):  # written by another release
                return make_job(name, run.settings, None, origin=f"Run {run.id}").settings
    return None


def _is_stale(
    database: Database, name: str, settings: JobSettings, success: Run | None, now: datetime
) -> bool:
    """Whether a slot has passed, by more than `stale_after`, with no success since."""
    schedule = schedule_state(database, name)
    moments = [success.started_at if success else None, schedule.since if schedule else None]
    since = max(filter(None, moments), default=None)
    if settings.cron is None or since is None:
        return False
    return now - settings.cron.next_after(since) > settings.scheduler.stale_after
