from datetime import UTC, datetime, timedelta

import pytest

from recommender.store.runs.records import fail_dead_runs, fail_run, get_run, live_run, recent_runs
from recommender.store.runs.schedules import Claim, SlotTakenError, register_schedule

SLOT, HOUR = datetime(2027, 1, 1, tzinfo=UTC), timedelta(hours=1)


def start(database, slot, attempt):
    with live_run(database, "job", {}, claim=Claim(slot, attempt, HOUR)) as run_id:
        return run_id


def test_each_try_at_a_slot_is_claimed_once_and_never_after_a_later_one(database):
    register_schedule(database, "job", "@hourly")
    granted = [(SLOT, 1), (SLOT, 2), (SLOT + HOUR, 1)]
    for claim in granted:
        start(database, *claim)
    for claim in [*granted, (SLOT, 3)]:
        with pytest.raises(SlotTakenError):
            start(database, *claim)
    assert len(recent_runs(database, "job", None)) == 3


def test_a_frozen_run_is_failed_at_its_deadline_by_anyone(database):
    register_schedule(database, "job", "@hourly")
    with live_run(database, "job", {}, claim=Claim(SLOT, 1, -HOUR)) as run_id:
        fail_dead_runs(database)
        assert get_run(database, run_id).error == "The run passed scheduler.timeout."


def test_a_live_run_holds_back_no_vacuum(database):
    query = "select backend_xmin, backend_xid from pg_stat_activity join pg_locks using (pid)"
    with live_run(database, "job", {}), database.autocommit() as connection:
        ours = " where locktype = 'advisory' and datname = current_database()"
        assert connection.execute(query + ours).fetchall() == [(None, None)]


def test_any_error_text_can_be_stored(database):
    with live_run(database, "job", {}) as run_id:
        fail_run(database, run_id, "a\0b \udcff")
    assert get_run(database, run_id).error == "ab \\udcff"
