"""The long-running scheduler.

APScheduler wakes it at each slot, and every few seconds in between. What to run is then decided
from the database alone, so a late wake-up, a restart or a second scheduler changes nothing.
"""

import logging
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from recommender.errors import InputError, describe_failure
from recommender.formats.logs import LogFormat
from recommender.pipeline.job.cron import Cron
from recommender.pipeline.job.loading import read_folder
from recommender.pipeline.job.settings import Job, SchedulerSettings
from recommender.pipeline.running.run import Request
from recommender.pipeline.scheduling.supervisor import supervise
from recommender.store.runs.records import fail_dead_runs
from recommender.store.runs.schedules import Claim, ScheduleState, register_schedule, schedule_state
from recommender.store.server.connect import open_database
from recommender.store.server.database import Database
from recommender.store.server.replication import SCHEDULES, require_writable

logger = logging.getLogger(__name__)


class CronTrigger(BaseTrigger):  # type: ignore[misc]
    def __init__(self, cron: Cron) -> None:
        self.cron = cron

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return self.cron.next_after(max(now, previous_fire_time or now))


class Scheduler:
    def __init__(
        self, folder: Path, database_url: str | None, parallel: int, log_format: LogFormat
    ) -> None:
        self._folder = folder
        self._database_url = database_url
        self._parallel = parallel
        self._log_format = log_format
        self._crons: dict[str, Cron] = {}
        self._supervisors: dict[str, threading.Thread] = {}
        self._problems: set[str] = set()
        self._stopping = threading.Event()
        self._ticking = threading.Lock()
        self._clock = BackgroundScheduler(
            timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )

    def serve(self, poll_seconds: float) -> None:
        """Run until interrupted, then end the runs in progress cleanly."""
        if not self._folder.is_dir():
            raise InputError(f"There is no jobs folder {self._folder}. Set --jobs-dir.")
        # A wrong URL should fail at start-up. Later outages are logged and retried.
        require_writable(open_database(self._database_url), *SCHEDULES)
        logging.getLogger("apscheduler").setLevel(logging.ERROR)  # a skipped tick loses nothing
        logger.info("Watching %s for jobs with a schedule.", self._folder)
        self._clock.add_job(
            self._tick, "interval", seconds=poll_seconds, next_run_time=datetime.now(UTC)
        )
        self._clock.start(paused=True)
        with suppress(KeyboardInterrupt):
            self._clock.resume()
            while True:
                time.sleep(1)  # an endless wait would miss a signal that another thread receives
        self._stopping.set()
        with self._ticking:  # shutting down during a tick that edits the wake-ups would deadlock
            self._clock.shutdown(wait=False)
        for supervisor in self._supervisors.values():
            supervisor.join()
        logger.info("Stopped.")

    def _tick(self) -> None:
        with self._ticking:
            if not self._stopping.is_set():
                self._reconcile()

    def _reconcile(self) -> None:
        folder = read_folder(self._folder)
        problems = {f"{problem} (not run until it is mended)" for problem in folder.broken.values()}
        try:
            database = open_database(self._database_url)
            fail_dead_runs(database)
            self._follow(database, folder.jobs)
            self._start_due_runs(database, folder.jobs)
        except Exception as error:
            problems.add(f"{describe_failure(error)} (trying again)")
        for problem in sorted(problems - self._problems):
            logger.error("%s", problem)
        self._problems = problems

    def _follow(self, database: Database, jobs: dict[str, Job]) -> None:
        """Keep the wake-ups in step with the job files."""
        crons = {name: cron for name, job in jobs.items() if (cron := job.settings.cron)}
        for name in self._crons.keys() - crons.keys():
            self._clock.remove_job(f"slot {name}")
            del self._crons[name]
            logger.info("No longer scheduled.", extra={"job": name})
        for name, cron in crons.items():
            if self._crons.get(name) != cron or schedule_state(database, name) is None:
                register_schedule(database, name, str(cron))
                self._clock.add_job(
                    self._tick, CronTrigger(cron), id=f"slot {name}", replace_existing=True
                )
                self._crons[name] = cron
                slot = cron.next_after(datetime.now(UTC)).isoformat()
                logger.info("Scheduled at %s, next at %s.", cron, slot, extra={"job": name})

    def _start_due_runs(self, database: Database, jobs: dict[str, Job]) -> None:
        self._supervisors = {name: it for name, it in self._supervisors.items() if it.is_alive()}
        owed: list[tuple[Job, Claim]] = []
        for name in sorted(self._crons.keys() - self._supervisors.keys()):
            state = schedule_state(database, name)
            if state and (
                claim := due_claim(self._crons[name], jobs[name].settings.scheduler, state)
            ):
                owed.append((jobs[name], claim))
        owed.sort(key=lambda entry: entry[1].slot)
        for job, claim in owed[: self._parallel - len(self._supervisors)]:
            slot = claim.slot.isoformat()
            logger.info("Slot %s, attempt %s.", slot, claim.attempt, extra={"job": job.name})
            arguments = (database, Request(job, claim=claim), self._log_format, self._stopping)
            self._supervisors[job.name] = threading.Thread(target=supervise, args=arguments)
            self._supervisors[job.name].start()


def due_claim(cron: Cron, settings: SchedulerSettings, state: ScheduleState) -> Claim | None:
    if state.status == "running":
        return None  # when that run ends, the latest slot that it missed is run
    last_settled = max(state.since, state.slot or state.since)
    if slot := cron.latest_between(last_settled, state.now):
        return Claim(slot, 1, settings.timeout)

    # A held run is not retried: the same data would give the same lists.
    has_failed = state.status == "failed" and not state.is_overtaken
    if not (has_failed and state.slot and state.attempt and state.finished_at):
        return None
    back_off = settings.retry_delay.total_seconds() * 2 ** (state.attempt - 1)
    waited = (state.now - state.finished_at).total_seconds()
    if state.attempt <= settings.retries and waited >= back_off:
        return Claim(state.slot, state.attempt + 1, settings.timeout)
    return None
