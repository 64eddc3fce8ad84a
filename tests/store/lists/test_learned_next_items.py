"""A job with `next.learn`, from its run to the SQL function."""

import numpy as np
import pytest
from alembic import command

from recommender.cohesion.sessions import Sessions
from recommender.lists.next_items.learning import learn
from recommender.lists.next_items.ranking import ItemFilters, next_items
from recommender.pipeline.job.loading import load_job
from recommender.store.graphs.storage import load_graph, readable_graph
from recommender.store.server.migrate import alembic_config, upgrade
from recommender.store.source.reading import read_source
from recommender.tuning.evaluation.next_item import next_item_trials
from recommender.tuning.evaluation.splits import hold_out
from tests.lists.next_items.plays import ITEMS, LEARNING_JOB, as_csv, habits
from tests.store.lists.test_next_items import EDGES, after, rows_read

pytestmark = pytest.mark.slow

PLAYED = ["050", "010", "020", "030"]
LEARNED, PLAIN = "next_items uses the learned score.", "next_items uses the plain score"


@pytest.fixture
def small(product):
    product.load("sessions", as_csv(habits()))
    product.job(LEARNING_JOB)
    return product


def note_of(product, *arguments):
    notes = product(*arguments, "--json").json["notes"]
    (note,) = (each for each in notes if each.startswith("next_items"))
    return note


def answer(product):
    return list(after(product, PLAYED, repeats=True).items())


def history_of(product):
    return read_source(product.database, load_job("small").settings.source).history


def test_a_run_learns_says_so_and_serves_the_score(small):
    dry = small("run", "small", "--dry-run")
    assert small.sql("select from recommender.graphs") == []
    ran = small("run", "small")
    ((note,),) = small.sql("select unnest(notes) from recommender.runs")
    assert note.startswith(LEARNED)
    assert note in dry.err
    assert "Warning" not in ran.err

    items, scores = zip(*answer(small), strict=True)
    assert set(items[:2]) == {"031", "010"}  # the successor, and the third last again
    assert scores[0] == 1 > scores[1] > scores[-1] > 0
    assert not set(after(small, PLAYED, 1_000)) & set(PLAYED)
    assert len(after(small, PLAYED, 1_000)) == ITEMS - len(PLAYED)
    assert set(after(small, ["zz", None]).values()) == {0}
    assert after(small, PLAYED, 0) == {}
    assert 0 < rows_read(small, [f"{item:03}" for item in range(100)]) < 100


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"cohesion.measure": "dice", "cohesion.window": 2, "next.memory": 3, "next.decay": 1},
        {"next.memory": 100, "next.decay": 0.01, "next.neighbours": 1_000},
    ],
)
def test_sql_ranks_and_scores_as_python_does(small, changes):
    sets = [f"--set={key}={value}" for key, value in changes.items()]
    graph_id = small("run", "small", *sets, "--set=rules.exclude=['003', '011']", "--json").json[
        "graph_id"
    ]
    settings = load_job("small", overrides=changes).settings
    graph = load_graph(small.database, readable_graph(small.database, graph_id))
    score = learn(graph, history_of(small).sessions, settings.cohesion, settings.next).score
    ((popular,),) = small.sql("select popular from recommender.run_filters")
    filters = ItemFilters(~np.isin(np.arange(ITEMS), [3, 11]), np.array(popular, int))

    rng = np.random.default_rng(0)
    sizes = [0, 1, 2, 100, 101, *rng.integers(1, 12, 20), *rng.integers(12, 150, 10)]
    items = rng.integers(ITEMS, size=sum(sizes), dtype=np.int32)
    histories = Sessions(ITEMS, items, np.cumsum([0, *sizes]))
    logits = score.after(histories, settings.next).toarray()
    for repeats in (False, True):
        expected = next_items(
            graph, filters, settings.next, histories, ITEMS, repeats=repeats, score=score
        )
        for played, ranked, own in zip(
            np.split(items, histories.offsets[1:-1]), expected, logits, strict=True
        ):
            keys = [key for item in played for key in (f"{item:03}", "unknown")]
            found = after(small, keys, ITEMS, repeats=repeats)
            assert list(map(int, found)) == ranked
            odds = [np.exp(own[item] - own[ranked[0]]) if own[item] else 0 for item in ranked]
            assert list(found.values()) == pytest.approx(odds, rel=1e-9)


def test_evaluate_scores_what_a_run_on_the_known_plays_serves(small):
    small.load("sessions", as_csv(habits(750)), "--replace")
    found = small("evaluate", "small", "--split=test", "--sample=20", "--json").json
    cards = {card["method"]: card["mrr"]["value"] for card in found["scorecards"]}
    assert cards["job"] > 1.1 * cards["job, not learned"]

    history = history_of(small)
    holdout = hold_out(history.sessions, "test", per_user=False)
    small.load("sessions", as_csv(holdout.known.items.reshape(-1, 12)), "--replace")
    assert note_of(small, "run", "small").startswith(LEARNED)
    trials, openings = next_item_trials(history_of(small), holdout.held_out, 20)
    reciprocals, starts = [], openings.sessions.offsets[1:-1]
    for trial, played in zip(trials, np.split(openings.sessions.items, starts), strict=True):
        ranked = after(small, [f"{item:03}" for item in played], 20, repeats=True)
        reciprocals += [1 / rank for rank, key in enumerate(ranked, 1) if int(key) in trial.truth]
    assert cards["job"] == pytest.approx(sum(reciprocals) / len(trials))


def test_the_score_follows_reuse_reruns_rollback_and_retention(small):
    small("run", "small", "--set=next.learn=false")
    plain = answer(small)
    note = note_of(small, "run", "small")
    learned = answer(small)
    assert learned != plain

    for again in (["run", "small"], ["rerun", 2, "--stored-graph"]):
        run = small(*again, "--json").json
        assert (run["graph_id"], run["notes"], answer(small)) == (2, [note], learned)
    assert (
        small("rerun", 2, "--stored-graph", "--set=next.learn=false", "--json").json["notes"] == []
    )
    assert answer(small) == plain
    for run_id, change in [(1, "next.learn=true"), (2, "next.repeat_bonus=0.06")]:
        note = note_of(small, "rerun", run_id, "--stored-graph", f"--set={change}")
        assert note.startswith(f"{PLAIN}: the stored graph has none")
        assert list(after(small, PLAYED, 1).values()) != [1]
    small("rollback", "small", "--to", 2)
    assert answer(small) == learned

    refitted = small("run", "small", "--set=next.decay=0.5", "--set=retention.graphs=1", "--json")
    assert small.sql("select distinct graph_id from recommender.graph_nodes") == [(3,)]
    assert refitted.json["notes"][0].startswith(LEARNED)
    assert answer(small) != learned


def test_filters_hold(small):
    rows = "".join(f"{item:03},{item == 31}\n" for item in range(ITEMS) if item != 32)
    small.load("items", "item,hidden\n" + rows)
    for rules, left_out in [
        ("{exclude='010', known_only=true}", {"010", "032"}),
        ("{where={hidden=false}}", {"031", "032"}),
    ]:
        assert note_of(small, "run", "small", f"--set=rules={rules}").startswith(LEARNED)
        listed = after(small, PLAYED, 1_000, repeats=True)
        assert {f"{item:03}" for item in range(ITEMS)} - set(listed) == left_out


def test_one_persons_plays_do_not_show_and_leave_with_them(small):
    private = "".join(f"solo,s{n},{key}\n" for n in range(20) for key in ("030", "own", "own"))
    small("run", "small", "--set=cohesion.min_users=2")
    without = answer(small)
    small.load("sessions", "user,session,item\n" + private)
    assert note_of(small, "run", "small", "--set=cohesion.min_users=2").startswith(LEARNED)
    assert "own" not in after(small, ["030"], 1_000)
    stored = "select repeat_gain, targets from recommender.graph_nodes where item = 'own'"
    assert small.sql(stored) == [(0, [])]

    small("erase-user", "solo", "--yes")
    small("run", "small", "--set=cohesion.min_users=2", "--set=retention.graphs=1")
    assert small.sql(stored) == []
    assert answer(small) == without


def test_without_enough_plays_or_any_the_plain_score_serves(product):
    product.load_playlists()
    product("run", product.job(LEARNING_JOB), "--set=next.learn=false")
    plain = after(product, ["a"])
    assert f"Warning: {PLAIN}: a tenth of the sessions has only" in product("run", "small").err
    assert after(product, ["a"]) == plain
    product.load("edges", EDGES, dataset="given")
    note = note_of(product, "run", "small", "--set=source.dataset=given", "--force")
    assert note == f"{PLAIN}: next.learn needs a graph of items from plays in order."
    assert after(product, ["a"], 1) == {"b": 4}


def test_a_downgrade_serves_the_plain_score_and_the_next_run_learns_again(small):
    small("run", "small", "--set=next.learn=false")
    plain = answer(small)
    small("run", "small")
    learned = answer(small)
    command.downgrade(alembic_config(small.database), "0007")
    assert answer(small) == plain
    upgrade(small.database)
    assert answer(small) == plain
    small("run", "small")
    assert answer(small) == learned
