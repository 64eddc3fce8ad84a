import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import InputError, build_graph, read_lists, recommend
from tests.api.frames import assert_same_lists, plays_of

ROADS = pd.DataFrame(
    [("a", "b", 1, 9), ("b", "a", 5, 1), ("b", "c", 2, 1), ("c", "d", 2.5, 1)],
    columns=["source", "target", "weight", "toll"],
)


@pytest.fixture(scope="module")
def graph():
    return build_graph(plays_of())


def spelt(lists):
    return ["".join(items) for items in lists["items"]]


def test_numpy_values_tuples_and_none_are_settings_too(graph):
    lists = recommend(graph, paths={"size": np.int64(2), "end": None}, rules={"exclude": ("a",)})
    assert spelt(lists) == ["bc"]


@pytest.mark.parametrize(
    "seeds", ["d", ["d"], pd.Series(["d", None]), pd.DataFrame({"item": ["d"]})]
)
def test_seeds_say_whose_lists_to_make(graph, seeds):
    assert spelt(recommend(graph, paths={"size": 2, "per": "item"}, seeds=seeds)) == ["dc"]


def test_the_objective_chooses_among_repeated_edges():
    roads = build_graph(edges=ROADS)
    best = [recommend(roads, paths={"size": 2, "objective": o}) for o in ("heaviest", "lightest")]
    assert [(*spelt(each), *each["weight"]) for each in best] == [("ab", 5), ("ab", 1)]
    assert "returns toll, which rules.edge_costs does not name" in best[0].attrs["notes"][0]
    assert roads.notes == ["Dropped 1 repeated edge, keeping the heaviest."]


def test_the_rules_say_which_further_columns_are_read_as_costs():
    roads = build_graph(edges=ROADS.assign(toll=[1, 1, "free", 1]))
    rules = {"budget": {"travel": 9}, "edge_costs": {"travel": "toll"}}
    with pytest.raises(InputError, match="Edge 3, from 'b' to 'c', has the toll 'free'"):
        recommend(roads, paths={"size": 2}, rules=rules)


def test_notes_are_logged_once_and_kept(caplog):
    plays = pd.concat([plays_of(), pd.DataFrame({"session": [9]})])
    lists = recommend(build_graph(plays), paths={"size": 5}, rules={"rest_runs": 1})
    assert lists.empty
    assert {"items", "rank"} <= {*lists.columns}
    assert lists.attrs["notes"] == [
        "Skipped 1 play with no item, or no session, user or time.",
        "rules.rest_runs leaves nothing out, since recommend keeps no earlier runs.",
        "No list of size 5 exists.",
        "There would be a list with paths.size = 4.",
    ]
    assert [r.message for r in caplog.records if r.levelname == "WARNING"] == lists.attrs["notes"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, r"\[paths\] is missing"),
        ({"paths": {"size": 2, "per": "usr"}}, "paths.per should be 'item', .*Did you mean 'user'"),
        ({"paths": {"size": 2}, "personal": {"mixes": 2}}, 'needs paths.per = "user"'),
        ({"paths": {"per": "request"}}, "makes none"),
        ({"paths": {"size": 2}, "seeds": "a"}, 'needs paths.per = "item".*is `seeds`'),
        ({"paths": {"size": 2}, "rules": {"max_per": {"artist": 1}}}, "no item has the attribute"),
    ],
)
def test_a_bad_setting_gets_the_job_files_message(graph, arguments, message):
    with pytest.raises(InputError, match=message):
        recommend(graph, **arguments)


def test_a_frame_is_no_graph():
    with pytest.raises(InputError, match="what build_graph returns, not DataFrame"):
        recommend(ROADS, paths={"size": 2})


def test_published_lists_are_read_by_owner_and_by_run(product, graph):
    product.load_playlists()
    job = product.job('source.dataset = "small"\n[paths]\nsize = 2\nper = "item"')
    first = recommender.run_job(job)
    assert isinstance(first, recommender.Run)
    recommender.run_job(job, overrides={"paths.size": 3})
    made = recommend(graph, paths={"size": 2, "per": "item"})
    assert_same_lists(made, read_lists(job, run_id=first.id))
    assert spelt(read_lists("small", seed="d")) == ["dcb"]
    for arguments, message in [
        ({"job": "smal"}, "no published lists. Did you mean 'small'"),
        ({"job": "small", "user": 7}, "no lists for the user '7'"),
        ({"job": "small", "run_id": "1"}, "run_id must be a run's number"),
    ]:
        with pytest.raises(InputError, match=message):
            read_lists(**arguments)


def test_all_that_is_exported_exists():
    assert [getattr(recommender, name).__name__ for name in dir(recommender)] == dir(recommender)


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_no_server(tmp_path, monkeypatch):
    monkeypatch.setenv("RECOMMENDER_HOME", str(tmp_path / "home"))
    (tmp_path / "script.py").write_text(
        "import sys, recommender\n"
        "assert 'numpy' not in sys.modules\n"
        "import pandas as pd\n"
        "ring = pd.DataFrame({'source': range(700), 'target': [*range(1, 700), 0], 'weight': 1})\n"
        "graph = recommender.build_graph(edges=ring)\n"
        "print(len(recommender.recommend(graph, paths={'size': 3, 'per': 'item'})))\n"
    )
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"]) == b"700\n"
    assert not (tmp_path / "home").exists()
