"""Real schedulers. A slot is made due by moving back the time since which its schedule counts."""

import json
import signal
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection

import pytest

from tests.faults.servers import own_address
from tests.processes import Command, has_ended
from tests.product import SMALL_JOB

pytestmark = pytest.mark.slow

SCHEDULE = ("schedule", "--poll", "0.3")


def schedule_daily(product, name="small", *, hours_ago=1, limits="", job=SMALL_JOB):
    """Write a job whose last slot was some hours ago, and give that slot."""
    slot = (datetime.now(UTC) - timedelta(hours=hours_ago)).replace(second=0, microsecond=0)
    text = f'schedule = "{slot.minute} {slot.hour} * * *"\n{job}[scheduler]\n{limits}'
    product.write("draft", text).replace(product.folder / "jobs" / f"{name}.toml")
    return slot


def await_schedule(scheduler, slot):
    scheduler.says(f"Scheduled at {slot.minute} {slot.hour} * * *")


def miss_a_week(observer):
    observer.sql("update recommender.schedules set since = now() - interval '7 days'")


def scheduled_runs(observer, job="small"):
    return observer.sql(
        "select slot, attempt, status, error from recommender.runs"
        f" where job = '{job}' and slot is not null order by id"
    )


def await_runs(scheduler, observer, count, job="small"):
    def ended():
        runs = [run for run in scheduled_runs(observer, job) if run[2] != "running"]
        return len(runs) >= count and not scheduler.children() and scheduled_runs(observer, job)

    return scheduler.until(ended)


def await_ticks(product, scheduler):
    """A broken file is reported at the end of a tick, which shows that one has passed."""
    for _ in range(2):
        marker = product.job("broken", name=f"marker-{len(scheduler.output)}")
        scheduler.says(marker.name)


def stop(scheduler):
    children = scheduler.children()
    scheduler.send(signal.SIGTERM)
    output = scheduler.finish(0)
    assert all(map(has_ended, children))
    assert "s3cr" not in output
    return output


@pytest.mark.parametrize("route", ["pgbouncer"], indirect=True)
def test_a_job_fires_at_its_slot_and_publishes(product, observer):
    """On the real clock. The scheduler polls once an hour, so only the slot can wake it."""
    product.load_playlists()
    product.job(f'schedule = "* * * * *"\n{SMALL_JOB}')
    host, port = own_address()
    metrics = ("--metrics-address", host, "--metrics-port", port)
    with Command("schedule", "--poll", 3600, "--log-format", "json", *metrics) as scheduler:
        scheduler.says("published its lists")
        with closing(HTTPConnection(host, int(port))) as scraper:
            scraper.request("GET", "/metrics")
            assert b'recommender_job_lists{job_name="small"} 2.0' in scraper.getresponse().read()
        log = [json.loads(line) for line in stop(scheduler).splitlines()]
    run = product("runs", "--json").json[-1]
    slot, started = (datetime.fromisoformat(run[key]) for key in ("slot", "started_at"))
    assert (run["status"], run["attempt"], slot.second) == ("succeeded", 1, 0)
    assert observer.sql("select since from recommender.schedules")[0][0] < slot <= started
    assert product.lists() == ["abc", "bac"]
    stages = [line["stage"] for line in log if "stage" in line and line["run_id"] == 1]
    assert stages[:4] == ["read", "graph", "search", "publish"]


def test_two_schedulers_and_a_manual_run_give_one_run_per_slot(published, observer):
    lock_waits = (
        "select count(*) from pg_stat_activity"
        " where datname = current_database() and cardinality(pg_blocking_pids(pid)) > 0"
    )
    with Command(*SCHEDULE) as first, Command(*SCHEDULE) as second:
        slots = []
        for hours_ago in (2, 1):  # the second slot comes from an edit of the file
            slots.append(schedule_daily(published, hours_ago=hours_ago, limits='retry_delay="1s"'))
            for scheduler in (first, second):
                await_schedule(scheduler, slots[-1])
            with observer.after("update of slot", "schedules"):
                miss_a_week(observer)
                first.until(lambda: observer.sql(lock_waits) == [(2,)])  # both are claiming it
                if hours_ago == 2:
                    published("run", "small")
            for scheduler in (first, second):
                await_runs(scheduler, observer, len(slots))
                await_ticks(published, scheduler)
        output = stop(first) + stop(second)
    # The manual run started later and published first, so the slot's run gives way to it.
    overtaken = "A newer run of 'small' has published meanwhile; its lists stay."
    assert scheduled_runs(observer) == [
        (slots[0], 1, "failed", overtaken),
        (slots[1], 1, "succeeded", None),
    ]
    assert output.count("is already taken") == 2
    assert output.count("attempt") == 4
    assert published.lists() == ["abc", "bac"]


def test_hungry_slow_and_broken_jobs_leave_the_others_alone(published, observer):
    asleep = SMALL_JOB.replace(
        'dataset = "small"', 'sessions_query = "select 1 as session, pg_sleep(999)::text as item"'
    )
    published.job("[paths", name="broken")
    schedule_daily(published, "hungry", limits='max_memory_mb=1\nretries=2\nretry_delay="1s"')
    schedule_daily(published, "slow", limits='timeout="1s"\nretries=0', job=asleep)
    slot = schedule_daily(published)
    with Command(*SCHEDULE) as scheduler:
        scheduler.says("[small] Scheduled")
        miss_a_week(observer)
        for job, count in {"hungry": 3, "slow": 1, "small": 1}.items():
            await_runs(scheduler, observer, count, job)
        await_ticks(published, scheduler)
        assert stop(scheduler).count("broken.toml is not valid TOML") == 1

    assert scheduled_runs(observer) == [(slot, 1, "succeeded", None)]
    assert [run[3] for run in scheduled_runs(observer, "slow")] == [
        "The run passed scheduler.timeout."
    ]
    assert [run[1:] for run in scheduled_runs(observer, "hungry")] == [
        (attempt, "failed", "The run passed scheduler.max_memory_mb (1).") for attempt in (1, 2, 3)
    ]
    _, (first_pause,), (second_pause,) = observer.sql(
        "select started_at - lag(finished_at) over (order by id)"
        " from recommender.runs where job = 'hungry' order by id"
    )
    assert first_pause >= timedelta(seconds=1)
    assert second_pause >= timedelta(seconds=2)
    states = {job["job"]: job["state"] for job in published("status", "--json", status=1).json}
    assert states.items() >= {"broken": "broken", "hungry": "failing", "small": "ok"}.items()
    observer.await_no_leftovers()


def test_a_slot_outlives_a_killed_run_a_stopped_scheduler_and_an_outage(
    published, observer, cluster
):
    slot = schedule_daily(published, limits='retry_delay="1s"')
    with observer.in_stage("read") as waiting, Command(*SCHEDULE) as scheduler:
        await_schedule(scheduler, slot)
        miss_a_week(observer)
        killed = scheduler.until(waiting)
        scheduler.children()[0].kill()
        scheduler.until(lambda: set(waiting()) - set(killed))
        stop(scheduler)

    retry = "update recommender.runs set finished_at = now() + interval '{}' where attempt = 2"
    observer.sql(retry.format("1 day"))  # no retry before the outage is over
    with Command(*SCHEDULE) as scheduler:
        await_schedule(scheduler, slot)
        cluster.stop()
        try:
            scheduler.says("trying again")
        finally:
            cluster.start()
        observer.reconnect()
        observer.sql(retry.format("0"))
        runs = await_runs(scheduler, observer, 3)
        stop(scheduler)
    assert runs == [
        (slot, 1, "failed", "The run's process was killed by signal 9 (Killed)."),
        (slot, 2, "failed", "Stopped by SIGTERM."),
        (slot, 3, "succeeded", None),
    ]
