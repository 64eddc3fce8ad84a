"""The ranker as its users meet it."""

import subprocess
import sys

import pytest

from recommender.lists.searching import batches
from tests.lists.ranker.stations import as_csv, playlists
from tests.shared_data import ROOT

JOB = """
source.dataset = "small"
cohesion = { measure = "transition", min_support = 1, min_weight = 0, max_neighbours = 5 }
paths = { size = 4, per = "session" }
scores = { ranker = true, closeness = 40, discount = 0.95 }
"""
ROWS = """
select concat(session_key, items, score, bound) from recommender.recommended_paths order by 1
"""


@pytest.fixture
def stations(product):
    product.load("sessions", as_csv(playlists()))
    product.job(JOB)
    return product


def search_counts(run):
    return next(stage["counts"] for stage in run["stages"] if stage["name"] == "search")


@pytest.mark.slow
def test_a_rerun_gives_the_same_lists_and_erasing_a_user_leaves_nothing(stations, monkeypatch):
    run = stations("run", "small", "--json").json
    rows, counts = stations.sql(ROWS), search_counts(run)
    assert counts["ranker_hits"] > 2 * counts["closeness_hits"]
    monkeypatch.setattr(batches, "BATCH_SIZES", (70, 70))
    stations("rerun", run["id"], "--stored-graph")
    assert stations.sql(ROWS) == rows
    assert "step weight" in stations("show", "small", "--session=p7").out
    stations("report", "small", "--out", stations.folder / "report.html")

    def mentions():
        query = "select tablename from pg_tables where schemaname = 'recommender'"
        found = "select from recommender.{} row where row::text ~ '[up]477'"
        return [table for (table,) in stations.sql(query) if stations.sql(found.format(table))]

    assert mentions()
    stations("erase-user", "u477", "--yes")
    assert mentions() == []


@pytest.mark.slow
def test_evaluate_says_what_to_change_and_then_that_it_helped(stations):
    plain = stations("evaluate", "small", "--set=scores.ranker=false").out
    assert 'the baseline "session kNN" beats the job by' in plain
    assert "Try scores.ranker = true." in plain
    verdict, *_, note = stations("evaluate", "small", "--json").json["verdict"]
    assert "the job is level with" in verdict or "the job beats" in verdict
    assert note.startswith("The ranker scored the candidates.")


@pytest.mark.slow
def test_it_does_not_learn_the_order_of_keys_from_plays_in_no_order(product):
    """Each session has random items of one genre, and a genre's keys are consecutive."""
    product.sql("""
        select setseed(0);
        create table baskets as
        select session, (1000 + session % 10 * 30 + n)::text as item
        from generate_series(1, 1000) session
        cross join lateral (
            select n from generate_series(1, 30) n order by random() + 0 * session limit 12
        ) as chosen
    """)
    product.job("""
        source.sessions_query = "select * from baskets"
        paths = { size = 4, per = "item" }
        scores.ranker = true
    """)
    counts = search_counts(product("run", "small", "--json").json)
    assert counts["ranker_hits"] < 1.2 * counts["closeness_hits"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["paths.per="], 'scores.ranker needs paths.per = "item", "user" or "session"'),
        (["paths.per=request"], "next.learn"),
        (["paths.per=item", "paths.objective=lightest"], 'needs paths.objective = "heaviest"'),
        (["paths.per=item", "graph.group_by=artist"], "scores.ranker is about items"),
        (["source.dataset=", "source.edges_query=select 1"], "source.edges_query has none"),
    ],
)
def test_a_job_that_cannot_learn_is_refused(product, changes, message):
    options = (f"--set={change}" for change in changes)
    assert message in product("run", product.job(JOB), *options, status=2).err


def test_without_openmp_the_message_names_the_package_and_init_does_without(product, monkeypatch):
    product.load("sessions", as_csv(playlists(100, 9)))
    monkeypatch.setitem(sys.modules, "lightgbm", None)  # which makes its import fail
    assert "libgomp1" in product("run", product.job(JOB), status=1).err
    assert "libgomp1" in product("doctor", "small", status=1).out
    product("init", "other", "--dataset=small", "--for=continuation")
    assert "ranker = false" in (product.folder / "jobs" / "other.toml").read_text()


@pytest.mark.slow
def test_forked_workers_do_not_hang_after_the_caller_has_used_openmp():
    script = """
import lightgbm, numpy as np
from recommender.lists.generate import generate_lists
from recommender.parallel import no_progress, processes
from tests.lists.ranker.stations import *

rows = np.random.default_rng(0).random((5_000, 5))
lightgbm.train({"num_threads": 4, "verbosity": -1}, lightgbm.Dataset(rows, rows[:, 0]), 2)
settings = settings_of("session")
lists = generate_lists(inputs_from(playlists(), settings), settings, processes, no_progress)
assert (len(lists.table), lists.notes) == (480, [])
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, timeout=400)
