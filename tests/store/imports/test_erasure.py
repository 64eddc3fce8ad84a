from contextlib import ExitStack

import pytest

from recommender.errors import RecommenderError
from recommender.store.runs.records import live_run, record_progress

PLAYS = "user,session,item\nzo\u00e9,1,a\nzo\u00e9,1,b\nzo\u00e9,1,c\nbo,2,a\nbo,2,b\nbo,2,c\n"
OF_FEEDBACK = ("feedback", "run_bans", "run_variety")
STORE_AS_RUNS_DO = """
    insert into recommender.run_bans
    select n, user_key, '{1}' from recommender.feedback, generate_series(8, 9) n group by 1, 2;
    insert into recommender.run_variety (run_id, owner, user_key, rank, items)
    select run_id, user_key, user_key, 1, '{a}' from recommender.run_bans
"""


def test_erasing_a_user_leaves_no_trace_of_them_and_all_of_the_others(product):
    product.load("sessions", PLAYS)
    product.load("sessions", PLAYS, dataset="second")
    product("run", product.job())
    for table in ("recommended_paths", "path_history"):  # as a per-user job stores them
        product.sql(f"update recommender.{table} set user_key = (array['zo\u00e9', 'bo'])[rank]")

    with live_run(product.database, "personal", {"paths": {"per": "user"}}) as run_id:
        erased = product("erase-user", "zoe\u0301", "--yes", "--json").json
        with pytest.raises(RecommenderError, match="erased during the run"):
            record_progress(product.database, run_id, [], [])
    assert erased == {
        "sessions": 2,
        "plays": 6,
        "lists": 1,
        "feedback": 0,
        "ban_lists": 0,
        "files": 0,
        "files_left": [],
    }
    for table in ("sessions", "recommended_paths", "path_history"):
        assert product.sql(f"select distinct user_key from recommender.{table}") == [("bo",)]
    assert product.sql("select count(*) from recommender.session_items") == [(6,)]


def test_a_key_from_the_users_own_tables_is_erased_as_it_is_spelt(product):
    product.load("sessions", PLAYS)
    product("run", product.job())
    for table in ("recommended_paths", "path_history"):
        product.sql(f"update recommender.{table} set user_key = 'a\u00a0b'")
    assert product("erase-user", "a\u00a0b", "--yes", "--json").json["lists"] == 2
    assert product.lists() == []


def test_an_empty_user_key_erases_nothing(product):
    product.load_playlists()
    product("erase-user", "", "--yes", status=2)
    assert product.sql("select count(*) from recommender.sessions") == [(6,)]


UUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stored", "typed"),
    [(UUID, UUID.upper()), (UUID.upper(), UUID), (UUID, f"{{{UUID.replace('-', '')}}}")],
)
def test_a_uuid_is_erased_however_it_is_written(product, stored, typed):
    product.load("sessions", PLAYS.replace("bo", stored))
    assert product("erase-user", typed, "--yes", "--json").json["plays"] == 3


def test_erasing_nobody_says_so_and_fails_if_a_like_key_is_stored(product):
    product.load("sessions", PLAYS + "Bo,3,a\n7,4,a\n")
    assert "Nothing was erased" in product("erase-user", "al", "--yes").err
    assert "only '7'" in product("erase-user", "007", "--yes", status=1).err
    assert "only 'Bo', 'bo'" in product("erase-user", "BO", "--yes", status=1).err
    assert "Kept the data of 'Bo'" in product("erase-user", "bo", "--yes").err
    assert product.sql("select count(*) from recommender.sessions") == [(3,)]


def statistics_that_quote(product, word):
    query = """
        select distinct tablename::text from pg_stats
        where schemaname = 'recommender'
          and concat(most_common_vals, histogram_bounds, most_common_elems) ~ %s
    """
    return {table for (table,) in product.sql(query, word)}


def erase_and_see_no_statistics(product, others):
    """The user's key, session keys and items all have the word "victim" in them."""
    plays = [
        f"{user},{user}-{n},{place},{user}-item{n + place}\n"
        for user in ["victim", *others]
        for n in range(4)
        for place in range(3)
    ]
    product.load("sessions", "user,session,position,item\n" + "".join(plays))
    job = "source.dataset = 'small'\npaths = {size=2, per='session'}"
    product("run", product.job(job))
    bans = [f"{user},{user}-item{n},ban\n" for user in ["victim", *others] for n in range(2)]
    product.load("feedback", "user,item,kind\n" + "".join(bans))
    product.sql(STORE_AS_RUNS_DO)
    tables = {"sessions", "session_items", "recommended_paths", "path_history", *OF_FEEDBACK}
    product.sql("analyze " + ", ".join(f"recommender.{table}" for table in tables))
    assert statistics_that_quote(product, "victim") >= tables

    product("erase-user", "victim", "--yes")
    assert statistics_that_quote(product, "victim(?!-item)") == set()
    assert not {"session_items", "feedback"} & statistics_that_quote(product, "victim")
    assert statistics_that_quote(product, "other") >= (tables if others else set())
    for table in tables:
        ((rows,),) = product.sql(f"select count(*) from recommender.{table}")
        assert bool(rows) == bool(others)


@pytest.mark.slow
@pytest.mark.parametrize("others", [["other"], []], ids=["with others", "leaving tables empty"])
def test_the_planners_statistics_forget_the_user(product, others):
    erase_and_see_no_statistics(product, others)


def test_statistics_are_renewed_for_a_user_whose_rows_went_earlier(product):
    product.load("sessions", PLAYS)
    product("datasets", "remove", "small", "--yes")
    assert statistics_that_quote(product, "bo") == {"sessions"}
    product("erase-user", "bo", "--yes")
    assert statistics_that_quote(product, "bo") == set()


def test_a_user_with_only_feedback_is_erased_and_the_runs_that_read_it_stop(product):
    product.load("feedback", "user,item,kind\nal,a,ban\nal,b,like\nbo,a,ban\n")
    product.sql(STORE_AS_RUNS_DO)
    assert "only 'al'" in product("erase-user", "AL", "--yes", status=1).err
    sources = {
        "reading": {"dataset": "small"},
        "query": {"feedback_query": "select"},
        "has-read": {"dataset": "since-removed"},
        "unrelated": {"dataset": "other"},
    }
    with ExitStack() as stack:
        runs = {
            job: stack.enter_context(live_run(product.database, job, {"source": source}))
            for job, source in sources.items()
        }
        record_progress(product.database, runs["has-read"], [{"counts": {"feedback": 1}}], [])
        said = product("erase-user", "al", "--yes").out
        running = product.sql("select job from recommender.runs where status = 'running'")
    assert "2 rows of feedback, the bans in 2 runs" in said
    assert running == [("unrelated",)]
    for table in OF_FEEDBACK:
        assert product.sql(f"select distinct user_key from recommender.{table}") == [("bo",)]
