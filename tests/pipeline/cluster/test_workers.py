import os
import signal
from functools import partial

import pytest
from distributed import Client
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import RecommenderError
from recommender.lists.searching import batches
from recommender.pipeline.cluster.workers import dask_workers
from recommender.pipeline.demo.jobs import import_sample
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.running.run import Request, execute
from tests.lists.ranker.stations import as_csv, playlists
from tests.lists.test_feedback import assert_bans_hold
from tests.shared_data import ROOT

pytestmark = pytest.mark.slow

JOB = ROOT / "jobs" / "song-radio.toml"
ROWS = """
select concat(seed_item, rank, items, score, bound, is_exact) from recommender.recommended_paths
union all select concat(source, target, weight, support) from recommender.edges order by 1
"""


@pytest.fixture
def local_rows(product, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_SIZES", (4, 4))
    import_sample(product.database)
    product("run", JOB)
    return product.sql(ROWS)


def run_killing(product, cluster, victim):
    """The victim dies as soon as the first batch of lists is back."""
    job = load_job(JOB, overrides={"cluster": cluster.address})
    return execute(product.database, Request(job), progress=lambda _fraction: victim.kill())


def test_the_rows_equal_a_local_runs_even_if_a_worker_is_killed(product, cluster, local_rows):
    victim, _ = cluster.add_workers(2)
    product("jobs", "remove", JOB, "--yes")  # or the graph would be reused
    product("run", JOB, "--cluster", cluster.address)
    assert product.sql(ROWS) == local_rows

    product("jobs", "remove", JOB, "--yes")
    assert run_killing(product, cluster, victim).status == "succeeded"
    assert victim.wait(10) < 0
    assert product.sql(ROWS) == local_rows


def test_fitted_measures_and_fallback_lists_are_the_same_too(product, cluster, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_SIZES", (16, 16))
    cluster.add_workers(2)
    import_sample(product.database)
    product.load("items", "item,genre\nunplayed,folk\n", dataset="demo-sample")
    for measure in ("transition", "slim"):
        changes = [f"cohesion.measure={measure}", "cohesion.min_users=3", "paths.fallback=true"]
        found = []
        for where in ([], ["--cluster", cluster.address]):
            product("run", JOB, *where, *(f"--set={change}" for change in changes))
            found.append(product.sql(ROWS))
            kinds = "select distinct is_fallback from recommender.recommended_paths"
            assert len(product.sql(kinds)) == 2
            product("jobs", "remove", JOB, "--yes")
        assert found[0] == found[1]


def test_a_rankers_lists_are_the_same_too(product, cluster):
    cluster.add_workers(1)
    product.load("sessions", as_csv(playlists(100, 9)))
    product("init", "small", "--for=continuation")
    found = []
    for where in ([], ["--cluster", cluster.address]):
        run = product("run", "small", "--json", *where).json
        assert "ranker_hits" in str(run["stages"])
        assert "Plain closeness" not in str(run["notes"])
        found.append(product.sql(ROWS))
    assert found[0] == found[1]


def test_bans_and_variety_hold_there_as_here(product, cluster):
    cluster.add_workers(1)
    import_sample(product.database)
    job = ROOT / "jobs" / "daily-mixes.toml"
    product("run", job)
    product.sql("""
        create table bans as
        select user_key as "user", 'artist' as attribute, attributes ->> 'artist' as value,
               'ban' as kind
        from recommender.recommended_path_items where position = 1
    """)
    options = ["--set=source.feedback_query=table bans", "--json"]
    run = product("run", job, *options, "--cluster", cluster.address).json
    banned = """
        select from recommender.recommended_path_items
        join bans on "user" = user_key and value = attributes ->> 'artist'
    """
    rows = product.sql(ROWS)
    assert (product.sql(banned), run["list_count"] > 500) == ([], True)
    product("rerun", run["id"], "--set=cluster=")
    assert product.sql(ROWS) == rows


def test_random_bans_hold_there_in_the_search_and_the_fallback(cluster):
    cluster.add_workers(1)
    with dask_workers(cluster.address) as workers:

        @settings(max_examples=25)
        @given(st.sampled_from(["user", "session"]), st.data())
        def holds(per, data):
            assert_bans_hold(per, data, workers=workers)

        holds()


def test_a_lost_scheduler_fails_the_run_and_leaves_the_lists(product, cluster, local_rows):
    cluster.add_workers(1)
    with pytest.raises(RecommenderError, match=r"Dask scheduler at .* was lost"):
        run_killing(product, cluster, cluster.scheduler)
    assert product.sql(ROWS) == local_rows
    assert product("runs", "--json").json[0]["status"] == "failed"


class Parcel:
    """Notes each arrival in a file, or kills the worker that it is `fatal_to`."""

    def __init__(self, log, fatal_to=None):
        self.log, self.fatal_to = log, fatal_to

    def __setstate__(self, state):
        vars(self).update(state)
        if os.getpid() == self.fatal_to:
            os.kill(os.getpid(), signal.SIGKILL)
        with self.log.open("a") as file:
            print(os.getpid(), file=file)

    def __call__(self, task):
        return 2 * task


def test_data_reaches_each_worker_once_and_is_then_removed(cluster, tmp_path):
    pids = [worker.pid for worker in cluster.add_workers(2)]
    with dask_workers(cluster.address) as workers:
        next(workers(partial(pow, 2), range(3)))  # abandoned, as by a run that fails
    with dask_workers(cluster.address) as workers:
        assert list(workers(Parcel(tmp_path / "log"), range(40))) == list(range(0, 80, 2))
    arrivals = list(map(int, (tmp_path / "log").read_text().split()))
    assert [arrivals.count(pid) for pid in pids] == [1, 1]
    with Client(cluster.address) as client:
        assert "recommender" not in str(client.run(lambda dask_worker: list(dask_worker.plugins)))


def test_the_others_go_on_if_a_worker_dies_while_it_gets_the_data(cluster, tmp_path):
    victim, _ = cluster.add_workers(2)
    with dask_workers(cluster.address) as workers:
        assert list(workers(Parcel(tmp_path / "log", victim.pid), range(3))) == [0, 2, 4]
    assert victim.wait(10) < 0


def test_trips_are_the_same_too_even_where_the_effort_cuts_them_short(product, cluster):
    cluster.add_workers(2)
    import_sample(product.database)
    job, query = (
        ROOT / "jobs/itinerary.toml",
        "select items, arrivals, bound, is_exact from recommender.recommended_paths order by 1",
    )
    shared = "tour.date=2027-05-04", "tour.days=2", "paths.effort=0.03"
    proofs = []
    for changes in (
        ["paths.per=item", 'tour.start={theme="hotel"}'],
        ["paths.per=group", "paths.group=theme", "tour.start=", "tour.breaks=", "rules="],
    ):
        found = []
        for where in ([], ["--cluster", cluster.address]):
            product(
                "run", job, "--force", *where, *(f"--set={each}" for each in (*shared, *changes))
            )
            found.append(product.sql(query))
        assert found[0] == found[1]
        assert len(found[0]) >= 3
        proofs += [is_exact for *_, is_exact in found[0]]
    assert not all(proofs)
