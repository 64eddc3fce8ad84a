import pytest

from recommender.store.runs.records import live_run
from tests.product import SMALL_JOB


@pytest.fixture
def small(product):
    product.load_playlists()
    product("run", product.job(f"{SMALL_JOB}[retention]\nruns = 2\ngraphs = 1\n"))
    return product


def values(product, column, table):
    query = f"select distinct {column} from recommender.{table} order by 1"
    return [value for (value,) in product.sql(query)]


def graph_tables(product):
    query = "select tablename::text from pg_tables where tablename ~ '^edges_' order by 1"
    return [name for (name,) in product.sql(query)]


@pytest.mark.slow
def test_old_runs_and_graphs_go_with_their_rows_and_other_jobs_keep_theirs(small):
    small("run", small.job(name="other"))
    for weight in (0.2, 0.3):
        small("run", "small", "--set", f"cohesion.min_weight={weight}")
    assert values(small, "id", "runs") == [2, 3, 4]
    assert values(small, "run_id", "path_history") == [2, 3, 4]
    assert values(small, "run_id", "run_items") == [2, 3, 4]
    assert graph_tables(small) == ["edges_2", "edges_4"]


@pytest.mark.slow
def test_a_streak_of_failures_neither_piles_up_graphs_nor_displaces_what_is_published(small):
    for weight in (0.2, 0.3, 0.4, 0.5):
        fails_in_search = ("--set", "paths.start=nope", "--set", f"cohesion.min_weight={weight}")
        small("run", "small", *fails_in_search, status=2)
    assert graph_tables(small) == ["edges_1", "edges_4", "edges_5"]
    assert values(small, "id", "runs") == [1, 3, 4, 5]
    assert small.lists() == ["abc", "bac"]


@pytest.mark.slow
def test_a_long_reader_of_the_edges_only_postpones_pruning(small):
    rebuild = ("run", "small", "--set", "cohesion.min_weight=0.2")
    with small.database.snapshot() as reader:
        reader.execute("select count(*) from recommender.edges")
        assert "Pruning is left to the next run" in small(*rebuild).err
    small(*rebuild)
    assert graph_tables(small) == ["edges_2"]


def test_a_job_is_listed_and_removed_but_not_unasked_or_while_it_runs(small):
    small("run", small.job(name="other"))
    assert "--yes" in small("jobs", "remove", "small", status=2).err
    assert "Did you mean 'small'" in small("jobs", "remove", "smal", "-y", status=2).err
    with live_run(small.database, "small", {}):
        assert "is running" in small("jobs", "remove", "small", "-y", status=1).err

    small("jobs", "remove", "small", "-y")
    for table in ("runs", "graphs", "publications", "recommended_paths", "path_history"):
        assert values(small, "job", table) == ["other"]
    assert graph_tables(small) == ["edges_2"]
    listed = small("jobs", "list", "--json").json
    assert [(job["job"], job["lists"]) for job in listed] == [("other", 2), ("small", 0)]
