from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from recommender.errors import RecommenderError
from recommender.pipeline.scheduling.metrics import metrics_text
from recommender.store.runs.schedules import register_schedule
from tests.product import SMALL_JOB

HOURLY = f'schedule = "@hourly"\n{SMALL_JOB}'


@pytest.fixture
def hourly(product):
    product.load_playlists()
    product("run", product.job(HOURLY))
    return product


def state(product, status=0):
    (job,) = product("status", "--json", status=status).json
    return job["state"]


def age(product, hours):
    then = datetime.now(UTC) - timedelta(hours=hours)
    product.sql("update recommender.runs set started_at = %s, finished_at = %s", then, then)


def test_it_shows_the_last_success_its_age_and_the_next_slot(hourly):
    age(hourly, 1.5)
    before = datetime.now(UTC)
    (job,) = hourly("status", "--json").json
    assert (job["state"], job["lists"], job["last_error"]) == ("ok", 2, None)
    assert job["last_success"] == hourly("runs", "--json").json[0]["finished_at"]
    assert 5_400 <= job["age_seconds"] < 6_000
    assert before < datetime.fromisoformat(job["next_slot"]) < before + timedelta(hours=1.2)


def test_a_job_is_stale_two_hours_after_a_missed_slot_even_without_its_file(hourly):
    age(hourly, 3.1)
    assert state(hourly, 1) == "stale"
    (hourly.folder / "jobs/small.toml").unlink()
    assert state(hourly, 1) == "stale"
    hourly.job(SMALL_JOB)  # no longer scheduled
    assert state(hourly) == "ok"


def test_a_job_that_never_ran_is_stale_once_a_scheduler_has_missed_it(product):
    product.job(HOURLY)
    register_schedule(product.database, "small", "@hourly (UTC)")
    assert state(product) == "never run"
    product.sql("update recommender.schedules set since = now() - interval '4 hours'")
    assert state(product, 1) == "stale"


@pytest.mark.slow
def test_failing_held_and_broken_exit_with_1_and_give_the_cause(hourly):
    hourly("run", "small", "--set", "source.dataset=nope", status=2)
    assert state(hourly, 1) == "failing"
    assert "There is no dataset 'nope'" in hourly("status", status=1).out
    hourly("run", "small", "--set", "paths.length=9", status=1)
    assert state(hourly, 1) == "held"
    hourly("run", "small")
    assert state(hourly) == "ok"
    hourly.job(HOURLY.replace("@hourly", "often"))
    assert state(hourly, 1) == "broken"
    assert "'often' is not a cron schedule" in hourly("status", status=1).out


def test_settings_that_another_release_stored_do_not_break_it(hourly):
    (hourly.folder / "jobs/small.toml").unlink()
    hourly.sql("""update recommender.runs set settings = settings || '{"novel": 1}'""")
    assert state(hourly) == "ok"


def samples(text):
    families = text_string_to_metric_families(text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_metrics(hourly):
    hourly.job("broken", name='say "hi"')
    found = samples(hourly("status", "--prometheus").out)
    assert found["recommender_database_up",] == 1
    assert found["recommender_job_lists", "small"] == 2
    assert found["recommender_job_healthy", "small"] == 1
    assert found["recommender_job_healthy", 'say "hi"'] == 0
    assert found["recommender_job_stage_seconds", "small", "publish"] > 0


def test_metrics_say_when_the_database_is_down():
    def unreachable():
        raise RecommenderError("down")

    assert samples(metrics_text(unreachable)) == {("recommender_database_up",): 0}
