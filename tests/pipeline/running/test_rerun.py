import pytest


@pytest.fixture
def changed(product):
    """Since run 1, the data has changed and the job's file has gone."""
    product.load_playlists()
    product("run", product.job(), "--set", "paths.top_k=1")
    product.load_playlists(["xy", "xy", "xy", "yz", "yz"], "--replace")
    (product.folder / "jobs/small.toml").unlink()
    return product


def test_a_rerun_takes_the_stored_settings_to_fresh_data(changed):
    assert changed("rerun", 1, "--json").json["rerun_of"] == 1
    assert changed.lists() == ["xyz"]


@pytest.mark.slow
def test_a_rerun_on_the_stored_graph_with_another_setting(changed):
    changed("rerun", 1)
    run = changed("rerun", 1, "--stored-graph", "--set", "paths.top_k=2", "--json").json
    assert (run["graph_id"], changed.lists()) == (1, ["abc", "bac"])


def test_a_dry_rerun_stores_nothing(changed):
    outcome = changed("rerun", 1, "--dry-run", "--set", "paths.length=1", "--json").json
    assert outcome["changes"] == {"added": 0, "removed": 0, "changed": 1, "unchanged": 0}
    assert changed.lists() == ["abc"]
    assert len(changed("runs", "--json").json) == 1
    assert changed.sql("select id from recommender.graphs") == [(1,)]


def test_what_cannot_be_rerun(changed):
    assert "There is no run 7" in changed("rerun", 7, status=2).err
    reshape = ("--stored-graph", "--set", "cohesion.min_support=1")
    assert "shapes the graph" in changed("rerun", 1, *reshape, status=2).err
    changed("rerun", 1, "--set", "retention.graphs=1")
    assert "no stored graph" in changed("rerun", 1, "--stored-graph", status=2).err


@pytest.mark.slow
def test_unchanged_input_skips_the_rebuild(product):
    def graph(*options):
        return product("run", "small", *options, "--json").json["graph_id"]

    product.job()
    product.load_playlists()
    assert graph() == 1
    product.load_playlists()
    assert graph("--set", "paths.length=1") == 1
    assert graph("--set", "cohesion.min_support=1") == 2
    product.load_playlists(["abcd"])
    assert graph() == 3
