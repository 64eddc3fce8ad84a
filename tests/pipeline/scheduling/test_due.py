from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from recommender.pipeline.job.cron import Cron
from recommender.pipeline.job.settings import SchedulerSettings
from recommender.pipeline.scheduling.scheduler import due_claim
from recommender.store.runs.schedules import ScheduleState

SLOT = datetime(2027, 1, 10, 3, tzinfo=UTC)
SECOND, MINUTE, DAY = timedelta(seconds=1), timedelta(minutes=1), timedelta(days=1)
NEW = ScheduleState(now=SLOT, schedule="", since=SLOT - DAY / 2)
FAILED = replace(NEW, slot=SLOT, attempt=1, status="failed", finished_at=SLOT)


def due(state, settings=None, **changes):
    cron = Cron("0 3 * * *", "UTC")
    claim = due_claim(cron, settings or SchedulerSettings(), replace(state, **changes))
    return claim and (claim.slot, claim.attempt)


def test_a_slot_is_due_from_its_moment_on():
    assert due(NEW, now=SLOT - SECOND) is None
    assert due(NEW) == due(NEW, now=SLOT + DAY - SECOND) == (SLOT, 1)


def test_slots_from_before_the_schedule_was_known_are_not_owed():
    assert due(NEW, since=SLOT + SECOND, now=SLOT + MINUTE) is None


def test_of_the_slots_missed_only_the_last_is_caught_up():
    assert due(FAILED, status="succeeded", now=SLOT + 9.5 * DAY) == (SLOT + 9 * DAY, 1)


def test_nothing_starts_while_the_last_slot_runs():
    assert due(FAILED, status="running", finished_at=None, now=SLOT + 2 * DAY) is None


@pytest.mark.parametrize(("attempt", "minutes"), [(1, 1), (2, 2), (3, 4)])
def test_the_pause_before_a_retry_doubles(attempt, minutes):
    assert due(FAILED, attempt=attempt, now=SLOT + minutes * MINUTE - SECOND) is None
    assert due(FAILED, attempt=attempt, now=SLOT + minutes * MINUTE) == (SLOT, attempt + 1)


@pytest.mark.parametrize(
    "state", [{"attempt": 4}, {"status": "held"}, {"status": "succeeded"}, {"is_overtaken": True}]
)
def test_what_is_not_retried(state):
    assert due(FAILED, now=SLOT + DAY / 2, **state) is None
    assert due(FAILED, now=SLOT + DAY, **state) == (SLOT + DAY, 1)


def test_the_longest_back_off_does_not_overflow():
    assert due(FAILED, SchedulerSettings(retries=20, retry_delay="9999w"), attempt=20) is None
