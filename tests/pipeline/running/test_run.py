import pytest

import recommender
from tests.shared_data import shared_file


@pytest.fixture
def small(product):
    product.load_playlists()
    product.job()
    return product


def test_a_run_publishes_lists_with_their_titles_and_steps(small):
    small.load("items", "item,title,artist\na,Alpha,One\nb,Beta,Two\n")
    small("run", "small")

    columns = "rank, items, length, weight, bound = score, ratio, is_exact, algorithm"
    assert small.sql(f"select {columns} from recommender.recommended_paths order by rank") == [
        (1, ["a", "b", "c"], 2, pytest.approx(8 / 9 + 3 / 4), True, 1, True, "heavypath"),
        (2, ["b", "a", "c"], 2, pytest.approx(8 / 9 + 2 / 3), True, 1, True, "heavypath"),
    ]
    assert small.sql(
        "select position, item, title, attributes, step_weight"
        " from recommender.recommended_path_items where rank = 1 order by position"
    ) == [
        (1, "a", "Alpha", {"artist": "One"}, None),
        (2, "b", "Beta", {"artist": "Two"}, 8 / 9),
        (3, "c", None, {}, 3 / 4),
    ]


def test_a_run_is_recorded_with_its_settings_and_stages(small):
    run = small("run", "small", "--set", "paths.top_k=1", "--json").json
    assert (run["status"], run["list_count"]) == ("succeeded", 1)
    assert run["settings"]["paths"]["top_k"] == 1
    assert run["settings"]["cohesion"]["measure"] == "dice"
    stages = {stage["name"]: stage for stage in run["stages"]}
    assert list(stages) == ["read", "graph", "search", "publish", "prune"]
    assert stages["graph"]["counts"] == {"items": 4, "edges": 4}
    assert all(stage["seconds"] >= 0 for stage in stages.values())


def test_only_current_lists_and_edges_are_shown_and_other_jobs_keep_theirs(small):
    small("run", small.job(name="other"))
    small("run", "small")
    small("run", "small", "--set", "paths.length=1", "--set", "cohesion.min_weight=0.7")
    assert (small.lists(), small.lists("other")) == (["ab", "bc"], ["abc", "bac"])
    assert small.sql(
        "select source, target, support from recommender.edges where job = 'small'"
    ) == [
        ("a", "b", 4),
        ("b", "c", 3),
    ]
    assert small.sql("select count(*) from recommender.path_history where job = 'small'") == [(4,)]


def test_a_failed_run_leaves_the_previous_lists(small):
    small("run", "small")
    assert "no item 'zz'" in small("run", "small", "--set", "paths.start=zz", status=2).err
    assert small.lists() == ["abc", "bac"]
    failed = small("runs", "--json").json[0]
    assert (failed["status"], failed["error"]) == (
        "failed",
        "paths.start: the graph has no item 'zz'.",
    )


def test_too_few_paths_are_published_with_the_reason(small):
    run = small("run", "small", "--set", "paths.length=3", "--set", "paths.top_k=9", "--json").json
    assert small.lists() == ["abcd", "bacd"]
    assert run["notes"][0] == "Only 2 paths of length 3 exist."


def test_rows_say_when_the_heuristic_took_over(small):
    small("run", "small", "--set", "paths.length=3", "--set", "paths.max_buffered=1")
    assert small.sql("select distinct algorithm from recommender.recommended_paths") == [
        ("heuristic",)
    ]


def test_an_oversized_session_is_skipped_and_reported(small):
    small.load("sessions", "session,item\n" + "bot,a\nbot,d\n" * 6)
    outcome = small("run", "small", "--set", "cohesion.max_session_size=10")
    assert "Skipped 1 of the sessions" in outcome.err
    assert small.sql("select max(weight) from recommender.edges") == [(8 / 9,)]


def test_a_job_reads_the_users_own_edges(product):
    product.sql(
        "create table roads (a, b, km) as values"
        " ('007', '7', 5), ('7', '007', 2), ('7', 'x', 1), ('x', 'x', 0), ('x', '007', 9)"
    )
    overrides = {
        "source.edges_query": "select a as source, b as target, km as weight from roads",
        "paths.objective": "lightest",
        "paths.start": "007",
        "paths.top_k": 1,
    }
    run = recommender.run_job(product.job(), overrides=overrides)
    assert product.sql("select items, weight from recommender.recommended_paths") == [
        (["007", "7", "x"], 3)
    ]
    assert run.notes == ["Dropped 1 self-loop and 1 repeated edge, keeping the lightest."]


def test_a_window_needs_ordered_sessions(small):
    query = "source.sessions_query=select 1 as session, 1 as item"
    outcome = small("run", "small", "--set", query, "--set", "cohesion.window=2", status=2)
    assert "position or time" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "settings", "count", "total"),
    [
        ("radio/plays.csv.gz", ["cohesion.min_support=5"], 2_752_242, 627578.239),
        ("lastfm/user_artists.dat", [], 69_606, 14834.932),
        (
            "movielens/ratings.csv",
            ["cohesion.min_support=3", "source.session_gap=30m"],
            306_550,
            48370.299,
        ),
    ],
)
def test_real_data_gives_the_known_dice_graph(product, file, settings, count, total):
    product("import", "sessions", shared_file(file), "--dataset", "small")
    product("run", product.job(), *(f"--set={setting}" for setting in settings))
    assert product.sql("select count(*), sum(weight) from recommender.edges") == [
        (count, pytest.approx(total, abs=5e-4))
    ]
    assert len(product.lists()) == 2
