import random
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

from recommender.catalogue import ITEM_SCHEMA, Catalogue
from recommender.cohesion.sessions import Sessions
from recommender.lists.inputs import History
from recommender.lists.settings import WeighedListSettings
from recommender.parallel import no_progress
from recommender.tuning import tune as tuning
from recommender.tuning.evaluation.splits import hold_out
from recommender.tuning.grids import grids
from tests.lists.ranker.stations import inputs_from, playlists, settings_of

ITEMS = 60
JOB = """\
# Radio, by hand.
[source]
dataset = "small"  # the shop's

[cohesion]
min_weight = 0.01  # keep the graph small

[paths]
size = 4
per = "item"
"""


def ring_walks(count):
    """Sessions that go one way round a ring, and sometimes skip an item."""
    rng = random.Random(0)
    steps = ([rng.randrange(ITEMS), *rng.choices([1, 1, 1, 2], k=11)] for _ in range(count))
    return [(np.cumsum(each) % ITEMS).tolist() for each in steps]


def history_of(walks):
    sessions = Sessions(ITEMS, np.ravel(walks).astype(np.int32), np.arange(len(walks) + 1) * 12)
    return History(sessions, pa.array([f"{n:02}" for n in range(ITEMS)]), pa.array([], pa.string()))


def tune(history, seconds=3_600, started=None, **sections):
    settings = WeighedListSettings(**{"paths": {"size": 4, "per": "item"}} | sections)
    catalogue = Catalogue(ITEM_SCHEMA.empty_table())
    started = tuning.clock() if started is None else started
    return tuning.tune(history, catalogue, settings, seconds, started, no_progress, is_ordered=True)


def test_it_finds_the_direction_and_never_reads_the_test_split():
    history = history_of(ring_walks(150))
    result = tune(history)
    assert result.changes["cohesion.measure"].after == "transition"
    assert result.after.precision.value > 0.7 > 0.5 > result.before.precision.value
    assert (result.is_within_noise, result.is_complete) == (False, True)

    numbered = replace(history.sessions, items=np.arange(150 * 12, dtype=np.int32))
    items = history.sessions.items.copy()
    items[hold_out(numbered, "test", per_user=False).held_out.items] = 7
    assert tune(replace(history, sessions=replace(history.sessions, items=items))) == result


def test_a_gain_is_refused_if_the_steps_flow_worse(monkeypatch):
    for name in ("FLOW_TOLERANCE", "DISCOUNT_FLOW_TOLERANCE"):
        monkeypatch.setattr(tuning, name, -1)  # no list flows well enough
    result = tune(history_of(ring_walks(100)))
    assert (result.changes, result.is_within_noise) == ({}, True)
    assert result.tries > 0


@pytest.mark.parametrize("per", ["item", None])
def test_what_it_keeps_flows_as_well_as_before(per):
    result = tune(
        history_of(ring_walks(100)),
        paths={"size": 4, "per": per},
        cohesion={"directed": True, "window": 10},
    )
    assert result.changes
    assert result.after.close_pairs.value >= result.before.close_pairs.value - 0.005
    assert result.after.backward_steps.value <= result.before.backward_steps.value + 0.005


def test_with_no_time_left_it_reports_the_job_as_it_is_on_a_sample(monkeypatch):
    monkeypatch.setattr(tuning, "PLAYS_PER_SECOND", 20)
    result = tune(history_of(ring_walks(200)), seconds=1, started=tuning.clock() - 2)
    assert (result.tries, result.is_complete, result.changes) == (0, False, {})
    assert 0.2 < result.sampled_share < 0.6


def test_the_command_says_when_it_tried_nothing(product):
    product.load_playlists([[f"i{item}" for item in walk] for walk in ring_walks(50)])
    said = product("tune", product.job(JOB), "--time-limit=0.001").out
    assert "before any change was tried" in said
    assert "gave more" not in said


def test_it_finds_a_discount_where_the_likeliest_items_flow_best_last(monkeypatch):
    """After a song always comes its hit, and sometimes two companions, mostly before the hit."""
    rng = random.Random(0)
    groups = [rng.randrange(ITEMS // 4) * 4 for _ in range(1_500)]
    ways = rng.choices([[0, 3], [0, 1, 2, 3], [0, 3, 1, 2]], [18, 15, 7], k=len(groups))
    walks = [np.add(group, way) for group, way in zip(groups, ways, strict=True)]
    offsets = np.cumsum([0, *map(len, walks)])
    sessions = Sessions(ITEMS, np.int32(np.concatenate(walks)), offsets)
    history = replace(history_of(ring_walks(1)), sessions=sessions)
    monkeypatch.setattr(tuning, "grids", lambda *given: dict(list(grids(*given).items())[-2:]))
    cohesion = {"measure": "transition", "min_weight": 0, "smoothing": 0}
    result = tune(history, cohesion=cohesion, scores={"closeness": 16})
    assert result.changes["scores.discount"].after < 1
    assert result.after.ndcg.value > result.before.ndcg.value + 0.05


@pytest.mark.slow
def test_with_a_ranker_it_tries_the_scores_without_fitting_again(monkeypatch):
    fits, fit = [], tuning.fitted_for
    monkeypatch.setattr(tuning, "fitted_for", lambda *given: fits.append(1) or fit(*given))
    monkeypatch.setattr(tuning, "grids", lambda *given: dict(list(grids(*given).items())[:2]))
    settings = settings_of("session")
    inputs = inputs_from(playlists(80, 9), settings)
    result = tuning.tune(
        inputs.history,
        inputs.catalogue,
        settings,
        3_600,
        tuning.clock(),
        no_progress,
        is_ordered=True,
    )
    assert result.before.precision.value > 0.5
    assert (result.tries > 2, len(fits)) == (True, 1)


@pytest.mark.slow
def test_the_command_writes_only_when_asked_and_keeps_the_comments(product):
    product.load_playlists([[f"i{item}" for item in walk] for walk in ring_walks(100)])
    path = product.job(JOB)
    outcome = product("tune", "small")
    assert "is more than noise" in outcome.out
    assert "kept, precision" in outcome.err
    assert path.read_text() == JOB

    result = product("tune", "small", "--write", "--json").json
    text = path.read_text()
    assert "min_weight = 0  # keep the graph small (tuned; was 0.01)\n" in text
    assert text.startswith(JOB.partition("[cohesion]")[0])
    job, *_ = product("evaluate", "small", "--split=validation", "--json").json["scorecards"]
    assert job["precision"] == result["after"]["precision"]
    assert product("runs", "--json").json == []
    assert "--time-limit" in product("tune", "small", "--time-limit=nan", status=2).err
