"""The real scheduler processes are in tests/faults."""

from datetime import UTC, datetime, timedelta
from unittest import mock

import pytest
from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.base import BaseScheduler

from recommender.pipeline.job.cron import Cron
from recommender.pipeline.scheduling.scheduler import CronTrigger


class FastForward(BaseScheduler):
    """APScheduler's own loop, on a clock that jumps over each sleep it asks for."""

    def wakeup(self):
        pass

    def shutdown(self, wait=True):
        super().shutdown(wait)

    def wakings(self, cron, now, count):
        woken = []
        with mock.patch("apscheduler.schedulers.base.datetime") as clock:
            clock.now.return_value = now
            self.add_job(
                lambda: woken.append(clock.now()), CronTrigger(cron), misfire_grace_time=None
            )
            self.start()
            while len(woken) < count:
                clock.now.return_value += timedelta(seconds=self._process_jobs())
        self.shutdown()
        return [f"{moment:%m-%d %H:%M:%S}" for moment in woken]


@pytest.mark.parametrize(
    ("expression", "zone", "start", "expected"),
    [
        ("0 0 * * *", "Europe/Berlin", "03-27 12:00", ["03-27 23:00", "03-28 22:00"]),
        ("30 2 * * *", "Europe/Berlin", "10-30 12:00", ["10-31 00:30", "11-01 01:30"]),
        ("30 * * * *", "Europe/Berlin", "10-31 00:00", ["10-31 00:30", "10-31 01:30"]),
        ("0 0 * * *", "America/Santiago", "09-04 12:00", ["09-05 04:00", "09-06 03:00"]),
        ("15 2 * * *", "Australia/Lord_Howe", "10-02 00:00", ["10-02 15:30", "10-03 15:15"]),
    ],
)
def test_apscheduler_wakes_at_these_utc_times(expression, zone, start, expected):
    scheduler = FastForward(timezone=UTC, executors={"default": DebugExecutor()})
    now = datetime.fromisoformat(f"2027-{start}Z")
    assert scheduler.wakings(Cron(expression, zone), now, 2) == [f"{t}:00" for t in expected]


def test_a_missing_jobs_folder_is_refused(product):
    assert "There is no jobs folder" in product("schedule", status=2).err
