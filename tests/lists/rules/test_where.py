import json
import tomllib
from pathlib import Path

import pytest

from recommender.errors import InputError
from recommender.lists.rules.where import passing
from recommender.pipeline.job.loading import make_job
from recommender.pipeline.job.overrides import parse_overrides
from tests.lists.catalogues import catalogue_of

JOB = 'source.dataset = "small"\npaths.size = 4\n'


def job_with(condition, *assignments):
    document = tomllib.loads(f"{JOB}rules.where.x = {condition}")
    return make_job("small", document, parse_overrides(assignments), origin="job")


def passed(condition, values):
    """By the job as it is written, and as a run stores it."""
    job = job_with(condition)
    assert (
        make_job("small", json.loads(json.dumps(job.settings.resolved())), None, origin="") == job
    )
    catalogue = catalogue_of(*({"x": value} for value in values), None)
    *mask, unlisted = passing(catalogue, "x", job.settings.rules.where["x"])
    assert not unlisted
    return [value for value, passes in zip(values, mask, strict=True) if passes]


@pytest.mark.parametrize(
    ("condition", "inside", "outside"),
    [
        ("{min = 1990, max = 1999}", [1990, "1999", "1995.0"], [1989, 1999.5, None, "", "unknown"]),
        ("{min = 5, max = 6}", [[1, 5], "6|9", "n/a; 5"], [[1, 9], "1;9", [], True, "inf"]),
        ("{min = 0.1, max = 0.3}", [0.1, "0.3"], [0.09, 0.31]),
        ("{max = 0}", [0, "-1e3"], [None, "1e-400"]),
        (f"{{min = {2**53 + 1}}}", [2**53 + 1], [2**53]),
        ("{min = 1990, max = 1999}", ["1999-12-31", "1990-01"], ["2000-01-01", "1995-13-01"]),
        (
            "{min = 1994-05-01, max = '1995-01-01'}",
            ["1994-05", "1995", 1995.0, "1995-01-01T23:59:00-08:00", "1994-05-01 00:00"],
            ["1994", "1994-04-30", "1995-01-02", "01/06/1994", "0000", None],
        ),
        ("{not = ['xmas', 7]}", ["folk", None, "", "xmas eve"], ["XMAS", "pop|xmas", ["a", 7]]),
        ("{not = []}", ["folk", None], []),
        ("{not = true}", ["no", None], ["yes"]),
        ("{not = false}", ["yes"], ["no", None]),
        ("{min = 1, not = 2}", [1, 3], [0, 2, [2, 3], None]),
        ("{not = {min = 2, max = 3}}", [1, 4, None, "unknown"], [2, [1, 3]]),
        ("{min = 1}", [], [None, ""]),
    ],
)
def test_who_passes(condition, inside, outside):
    assert passed(condition, inside + outside) == inside


@pytest.mark.parametrize(("limit", "kind"), [("300", "a number"), ("2020-01-01", "a date")])
def test_a_range_that_no_value_can_be_compared_with_is_a_mistake(limit, kind):
    with pytest.raises(InputError, match=rf"rules\.where\.x .* is {kind}.* One is '3:45'"):
        passed(f"{{max = {limit}}}", [None, "3:45"])


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("{mx = 3}", "unknown key 'mx'. Did you mean 'max'?"),
        ("{below = 3}", "unknown key 'below'. The keys here are min, max, not."),
        ("{not = {not = 3}}", "unknown key 'not'. The keys here are min, max."),
        ("{min = 3, max = 2}", "min (3) is above max (2)"),
        ("{min = 2021-01-01, max = 2020-01-01}", "min (2021-01-01) is above max (2020-01-01)"),
        ("{min = 3, max = 2020-01-01}", "min and max should both be numbers, or both be dates"),
        ("{min = true}", "min should be a number or a date such as 1999-12-31, not True"),
        ("{min = '1990'}", "min should be a number or a date such as 1999-12-31, not '1990'"),
        ("{max = nan}", "max should be a number or a date such as 1999-12-31, not nan"),
        (
            "{max = 2020-01-01T10:00:00}",
            "max should be a number or a date such as 1999-12-31, not '2020-01-01 10:00:00'",
        ),
        ("2020-01-01", "the date 2020-01-01 can only be a min or a max"),
        ("[{min = 1}]", "a value should be text, a number, true or false, not {'min': 1}"),
        ("{not = [[1]]}", "a value should be text, a number, true or false, not [1]"),
    ],
)
def test_a_wrong_condition_gets_one_message(condition, message):
    with pytest.raises(InputError) as refusal:
        job_with(condition)
    assert str(refusal.value) == f"job: rules.where.x: {message}"


def test_each_key_can_be_set_and_unset_for_one_run():
    changed = job_with("{min = 1, max = 2}", "rules.where.x.max=", "rules.where.x.not=xmas")
    assert changed == job_with("{min = 1, not = 'xmas'}")
    assert job_with("{min = 1}", "rules.where.x.min=").settings.rules.where == {}
    assert job_with("{not = {min = 1}}", "rules.where.x.not.min=").settings.rules.where == {}


def test_a_long_track_and_a_christmas_song_stay_out_of_the_lists(product):
    plays = Path(__file__).parents[2] / "files/long-tracks.csv"
    product("import", "sessions", plays, "--dataset", "small")
    where = 'rules.where = { duration = { max = 600 }, genre = { not = ["christmas"] } }'
    product("run", product.job(JOB + where))
    [(items,)] = product.sql("select items from recommender.recommended_paths")
    assert sorted(items) == ["s0", "s1", "s4", "s5"]
