import pytest

TITLES = "select distinct title from recommender.recommended_path_items where item = 'a'"


@pytest.fixture
def three_runs(product):
    product.load_playlists()
    product.load("items", "item,title\na,Then\n")
    product("run", product.job())
    product("run", "small", "--set", "source.dataset=nope", status=2)
    product.load("items", "item,title\na,Now\n")
    product("run", "small", "--set", "paths.length=1", "--set", "paths.top_k=1")
    return product


@pytest.mark.slow
def test_it_republishes_the_last_good_run_as_it_was(three_runs):
    assert "run 1" in three_runs("rollback", "small").out
    assert three_runs.lists() == ["abc", "bac"]
    assert three_runs.sql(TITLES) == [("Then",)]
    assert "no earlier run" in three_runs("rollback", "small", status=2).err

    three_runs("rollback", "small", "--to", 3)
    assert three_runs.lists() == ["ab"]
    three_runs("run", "small")
    assert three_runs.lists() == ["abc", "bac"]


@pytest.mark.slow
def test_a_run_that_was_rolled_back_is_passed_over(three_runs):
    three_runs("rollback", "small")
    three_runs("run", "small", "--set", "paths.length=1")
    assert three_runs("rollback", "small", "--json").json["to_run"] == 1
    assert three_runs("runs").out.count("rolled back") == 2
    three_runs("rollback", "small", "--to", 4)
    assert three_runs("runs").out.count("rolled back") == 1


@pytest.mark.slow
def test_a_dry_run_counts_the_changes_and_makes_none(three_runs):
    assert three_runs("rollback", "small", "--dry-run", "--json").json == {
        "job": "small",
        "from_run": 3,
        "to_run": 1,
        "changes": {"added": 1, "removed": 0, "changed": 1, "unchanged": 0},
        "lists_with_bans": 0,
        "export_error": None,
    }
    assert three_runs.lists() == ["ab"]


@pytest.mark.slow
def test_a_failed_run_or_another_jobs_cannot_be_published(three_runs):
    assert "no stored lists" in three_runs("rollback", "small", "--to", 2, status=2).err
    assert "no stored lists" in three_runs("rollback", "other", "--to", 1, status=2).err
    assert three_runs.lists("other") == []
