import pytest

from tests.product import SMALL_JOB

JOB = """
source.dataset = "small"
paths = { size = 3, per = "item" }
"""


def precisions(product, *options):
    cards = product("evaluate", "small", "--json", *options).json["scorecards"]
    return {card["method"]: card["precision"] and card["precision"]["value"] for card in cards}


@pytest.mark.slow
def test_a_perfectly_regular_world_is_foretold_but_not_by_popularity(product):
    product.load_playlists(["abc", "def", "ghi"] * 10)
    product.job(JOB)
    found = precisions(product)
    assert found.pop("popularity") < 1
    methods = ["job", "nearest neighbours", "greedy chain", "sequential rules", "session kNN"]
    assert found == dict.fromkeys(methods, 1)
    assert "±" in product("evaluate", "small").out
    assert product("runs", "--json").json == []


def test_nothing_leaks_from_held_out_sessions(product):
    """No pair is played twice, so only a leak could foretell one."""
    items = [chr(0x4E00 + number) for number in range(49)]
    lines = [items[7 * n : 7 * n + 7] for n in range(7)] + [items[n::7] for n in range(7)]
    product.load_playlists(lines)
    product.job(JOB)
    found = precisions(product, "--set=cohesion.min_support=1", "--set=paths.size=2")
    assert (found["job"], found["nearest neighbours"], found["session kNN"]) == (0, 0, 0)


def test_lists_for_everybody_are_tried_from_seeds_and_described(product):
    product.load_playlists(["abc", "def", "ghi"] * 10)
    product.job(SMALL_JOB)
    *_, overall = product("evaluate", "small", "--json").json["scorecards"]
    assert (overall["method"], overall["precision"]) == ("job, without a seed", None)
    assert precisions(product)["job"] == 1


def test_users_are_judged_on_their_own_later_plays(product):
    profiles = ["abcdefghij", "klmnopqrst"]
    rows = [f"u{n},{item}\n" for n in range(40) for item in profiles[n % 2]]
    product.load("sessions", "user,item\n" + "".join(rows))
    product.job(JOB)
    found = precisions(
        product, "--set=paths.per=user", "--set=paths.size=2", "--set=personal.new_share=1"
    )
    assert found["job"] == 1
    assert found["popularity"] < 0.6


def test_too_little_data_is_refused(product):
    product.load_playlists(["abc"])
    assert "too few sessions" in product("evaluate", product.job(JOB), status=2).err


def test_popularity_keeps_the_share_of_new_items_where_the_graph_is_silent(product):
    """Users only repeat themselves, so nothing new can be a hit."""
    rows = [f"u{n},{item}\n" for n in range(4) for item in "ab" * 10]
    product.load("sessions", "user,item\n" + "".join(rows))
    product.job(JOB)
    options = ["paths.per=user", "personal.new_share=1", "cohesion.min_support=9"]
    assert precisions(product, *(f"--set={each}" for each in options))["popularity"] == 0


def test_plays_in_no_order_have_no_close_pairs_and_no_window(product):
    product.job("""
        source.sessions_query = "select n % 11 as item, n % 7 as user from generate_series(1, 60) n"
        paths = { size = 3, per = "user" }
    """)
    cards = product("evaluate", "small", "--json").json["scorecards"]
    assert [card["close_pairs"] for card in cards] == [None] * 5
    assert "position" in product("evaluate", "small", "--set=cohesion.window=2", status=2).err


def test_a_missing_list_is_not_served_and_an_undirected_one_can_run_backwards(product):
    product.load_playlists(["abcdef"] * 30)
    product.job(JOB)

    def job(*changes):
        options = (f"--set={change}" for change in changes)
        card, *_ = product("evaluate", "small", "--json", *options).json["scorecards"]
        return card["served"]["value"], card["backward_steps"]["value"]

    assert job()[1] > 0.1
    assert job("cohesion.directed=true") == (1, 0)
    assert job("cohesion.min_support=99") == (0, 0)
    assert job("cohesion.min_support=99", "paths.fallback=true")[0] == 1
