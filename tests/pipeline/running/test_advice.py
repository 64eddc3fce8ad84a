import re

import pytest

JOB = """
source.dataset = "small"
paths.size = 5
"""


def remedies(product, *options):
    error = product("run", product.job(JOB), *options, status=1).err
    assert "length" not in error
    assert "--force" not in error
    return re.search(r"There would be a list with (.*)\.\n", error)[1].split(", or with ")


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--set=paths.per=item"], ["--set=paths.algorithm=dfs"]])
def test_a_run_with_no_list_names_settings_that_give_one(product, options):
    product.load_playlists(["abc", "abc", "cde"])
    found = remedies(product, *options)
    assert found == ["cohesion.min_support = 1", "paths.size = 3", "paths.fallback = true"]
    for remedy in found:
        product("run", "small", *options, "--set", remedy, "--force")
        assert product.lists()


def test_thresholds_that_only_help_together_are_named_together(product):
    product.load_playlists(["abc", "abc", "cde"])
    found = remedies(product, "--set=cohesion.min_weight=0.9")
    assert found[0] == "cohesion.min_weight = 0 and cohesion.min_support = 1"


def test_a_job_that_sets_length_hears_of_length(product):
    product.load_playlists(["abc", "abc"])
    error = product("run", product.job(JOB), "--set=paths.length=4", status=1).err
    assert "No path of length 4 exists. There would be a list with paths.length = 2." in error


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--dry-run"], ["--set=cohesion.directed=true"]])
@pytest.mark.parametrize(("times", "is_thin"), [(2, True), (5, True), (6, False)])
def test_steps_that_rest_on_few_sessions_are_pointed_out(product, options, times, is_thin):
    product.load_playlists(["edcba"] * times)
    for _ in range(2):  # on a new graph, and on the stored one
        notes = product("run", product.job(JOB), *options).err
        assert ("All of the steps rest on at most 5 sessions" in notes) == is_thin
        assert ("raise cohesion.shrink" in notes) == is_thin


def test_a_travel_budget_on_similarities_is_warned_of(product):
    product.load_playlists(["abcde"] * 6)
    warning = "rules.budget.travel adds up the edges' weights as if they were distances"
    assert warning in product("run", product.job(JOB), "--set=rules.budget.travel=9").err
    assert warning not in product("run", "small").err
    product.load("edges", "a,b,1\nb,c,1\nc,d,1\nd,e,1\n")
    roads = "--set=rules.budget.travel=9", "--set=paths.objective=lightest"
    assert warning not in product("run", "small", *roads).err
