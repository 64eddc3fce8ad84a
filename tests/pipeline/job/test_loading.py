from datetime import timedelta

import pytest

from recommender.errors import InputError
from recommender.pipeline.job.loading import load_job, make_job
from recommender.pipeline.job.overrides import parse_overrides
from tests.product import SMALL_JOB


@pytest.fixture
def load(tmp_path):
    def load(*assignments, text=SMALL_JOB, encoding="utf-8"):
        (tmp_path / "my.job.toml").write_text(text, encoding=encoding)
        return load_job("my.job", tmp_path, parse_overrides(assignments))

    return load


def test_a_zone_may_be_named_in_any_case(load):
    assert load("timezone=utc") == load("timezone=UTC")


def test_the_name_is_the_stem_and_the_defaults_are_the_papers(load):
    job = load()
    cohesion = job.settings.cohesion
    assert job.name == "my.job"
    assert (cohesion.measure, cohesion.min_weight, cohesion.min_support) == ("dice", 0.1, 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(load, encoding):
    assert load(text=SMALL_JOB.replace("\n", "\r\n"), encoding=encoding) == load()


def test_stored_settings_give_the_same_job(load):
    job = load("source.lookback=90d", "source.session_gap=1.5h", "schedule=@daily")
    assert job.settings.source.session_gap == timedelta(minutes=90)
    assert make_job(job.name, job.settings.resolved(), None, origin="") == job


@pytest.mark.parametrize("key", ["007", "7", "1e5", "true", "1_000", "two words"])
def test_an_overridden_item_key_stays_as_typed(load, key):
    assert load(f"paths.start={key}").settings.paths.start == key


def test_an_override_displaces_its_alternative(load):
    settings = load("paths.size=20", "source.edges_query=table edges").settings
    assert (settings.paths.sizes[-1], settings.source.dataset) == (20, None)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("paths.lenght=3", "paths: unknown key 'lenght'. Did you mean 'length'?"),
        ("cohesoin.window=3", "Did you mean 'cohesion'?"),
        ("paths.top_k=0", "paths.top_k should be greater than or equal to 1, not 0"),
        ("paths.top_k=true", "paths.top_k should be a valid integer"),
        ("paths.length=1000000", "paths.length should be less than or equal to"),
        ("paths.length=", "set either length"),
        ("paths.size=1", "paths.size should be greater than or equal to 2, not 1"),
        ("paths.size=[1, 4]", "paths.size should be greater than or equal to 2, not 1"),
        ("paths.size=[9, 4]", "paths.size: the least (9) is above the most (4)"),
        ("paths.size=8-14", "paths.size: give a number, or a range as [least, most], not '8-14'"),
        ("rules.edge_costs.secs=weight", "For a budget to pay their weights, set travel_counts_in"),
        ("scores.arc={attribute='x', through=[]}", "scores.arc.through needs at least 1 value"),
        ("paths.size=[4]", "paths.size: a range is two numbers"),
        ("paths.size=[2, 900]", "size may range over 100 sizes at most"),
        ("paths.size=[2, 4]", 'a range of sizes needs algorithm = "auto"'),
        ("rules.budget.secs=[5, true]", "rules.budget.secs should be a valid number"),
        ("scores.discount=1.5", "scores.discount should be less than or equal to 1"),
        ("scores.arc.attribute=energy", "scores.arc.through is missing"),
        ("scores.arc={attribute='x', through=[1], wieght=2}", "Did you mean 'weight'?"),
        ("paths.time_limit=nan", "paths.time_limit should be a finite number"),
        ("paths.algorithm=heavy-path", "Did you mean 'heavypath'?"),
        ("source.dataset=", "set one of dataset"),
        ("source.lookback=90", "source.lookback: 90 is not a duration"),
        ("schedule=0 25 * * *", "is not a cron schedule: bad hour"),
        ("timezone=Europe/Berln", "Did you mean 'Europe/Berlin'?"),
        ("paths=3", "paths should be a section"),
        ("paths.length.x=3", "length is not a section"),
        ("paths.length", "--set takes KEY=VALUE"),
        ("paths.strat=", "paths.strat cannot be unset: unknown key 'strat'. Did you mean 'start'"),
        ('paths.start="\\u0000"', "U+0000"),
    ],
)
def test_a_bad_setting_is_named(load, assignment, message):
    with pytest.raises(InputError) as refusal:
        load(assignment)
    assert message in str(refusal.value)


def test_bad_toml_names_the_file_and_line(load):
    with pytest.raises(InputError, match=r"my\.job\.toml is not valid TOML.*line 2"):
        load(text="[paths]\nlength = = 3")


def test_a_misspelt_job_gets_a_suggestion(load, tmp_path):
    load()
    with pytest.raises(InputError, match=r"Did you mean 'my\.job'"):
        load_job("my.jb", tmp_path)


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["rules.max_overlap=0"], "rules.max_overlap needs algorithm = \"auto\", not 'heavypath'"),
        (["paths.per=item"], 'paths.per needs algorithm = "auto"'),
        (["paths.algorithm=auto", "paths.per=user", "paths.aggregate=min"], 'aggregate = "sum"'),
        (["paths.algorithm=auto", "rules.rest_runs=99"], "retention.runs"),
        (["graph.coordinates=['lat', 'lon']"], 'objective = "lightest"'),
        (["paths.seeds=5"], 'needs per = "item"'),
    ],
)
def test_settings_that_do_not_go_together_are_refused_by_name(load, assignments, message):
    with pytest.raises(InputError) as refusal:
        load(*assignments)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("rules.budget={secs = 1}", "edge_costs names 'minutes', but budget does not"),
        ("source.dataset=small", "source.edges_query, which is unset"),
        ("paths.fallback=true", "cannot go with paths.fallback"),
        ("graph.group_by=kind", "graph.group_by"),
        ("graph.coordinates=['lat', 'lon']", "cannot go with graph.coordinates"),
    ],
)
def test_edge_costs_need_a_budget_and_the_querys_own_edges(load, assignment, message):
    job = ["paths.algorithm=auto", "source.edges_query=table edges"]
    job += ["rules.budget.minutes=9", "rules.edge_costs.minutes=walk"]
    job += ["paths.objective=lightest"] * ("coordinates" in assignment)
    assert load(*job).settings.rules.edge_costs == {"minutes": "walk"}
    with pytest.raises(InputError, match=message):
        load(*job, assignment)


def test_an_override_is_spelt_as_an_imported_key_is(load):
    assert load("paths.start=Cafe\u0301\u00a01").settings.paths.start == "Caf\u00e9 1"
