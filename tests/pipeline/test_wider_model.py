"""A list of 45 minutes whose energy rises, through every command that meets it."""

import pytest

from tests.formats.report.pages import report_of

pytestmark = pytest.mark.slow

JOB = """
source.dataset = "small"
paths = { size = [2, 6], per = "item", fallback = true }
rules.budget.duration = [2640, 2760]
scores = { discount = 0.9, arc = { attribute = "energy", through = [0.1, 0.9], weight = 50 } }
"""
SECONDS = {"a": 900, "b": 900, "c": 900, "d": 600, "e": 600, "f": 600, "g": 300, "z": 1800}
ENERGY = {"a": 0.1, "b": 0.5, "c": 0.9, "d": 0.3, "e": 0.6, "f": 0.8, "g": 0.2, "z": ""}


@pytest.fixture
def songs(product):
    product.load_playlists(["abcdefg"] * 30)
    rows = (f"{key},{SECONDS[key]},{ENERGY[key]}\n" for key in SECONDS)
    product.load("items", "item,duration,energy\n" + "".join(rows))
    product.job(JOB)
    return product


def test_lists_of_several_sizes_fill_the_time_and_rise(songs):
    assert "counts the items that have no energy as far off: 1" in songs("run", "small").err
    lists = {own[0]: own for own in songs.lists()}
    assert (lists["a"], lists["z"]) == ("abc", "zc")
    assert {sum(map(SECONDS.get, own)) for own in lists.values()} == {2700}
    assert {len(own) for own in lists.values()} >= {2, 3, 4}

    (shown,) = songs("show", "small", "--seed=a", "--json").json
    assert shown["score"] == pytest.approx((2 + 4 * (0.9 + 0.81)) / 2)
    assert "score 4.42 per step" in songs("show", "small", "--seed=a").out
    assert "Score 4.42 for each step" in report_of(songs).cards[0]
    songs("rerun", 1, "--stored-graph")
    assert songs.lists() == list(lists.values())
    assert songs("evaluate", "small", "--json").json["scorecards"][0]["served"]["value"] == 1


def test_sizes_that_cannot_fill_the_time_are_named_with_ones_that_can(songs):
    settings = "--set=paths={size=[2, 3]}", "--set=rules.budget.duration=[3000, 3100]"
    error = songs("run", "small", *settings, status=1).err
    assert "No list of size 2 to 3 exists. There would be a list without rules.budget" in error
    assert "There would be a list with paths.size = [2, 6]" in error


def test_doctor_checks_the_arc(songs):
    songs.job(JOB.replace("[0.1, 0.9]", "[10, 90]"))
    assert "which is from 0.1 to 0.9" in " ".join(songs("doctor", "small").out.split())
    songs.job(JOB.replace('"energy"', '"enrgy"'))
    assert "Did you mean 'energy'?" in " ".join(songs("doctor", "small", status=1).out.split())


def test_a_discount_with_no_score_to_discount_is_pointed_out(songs):
    note, settings = "scores.discount changes nothing", ("--set=scores.arc=", "--set=rules={}")
    assert note not in songs("run", "small", *settings).err
    assert note in songs("run", "small", *settings, "--set=paths.per=").err
