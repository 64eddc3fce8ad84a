import pytest

JOB = """
source.dataset = "small"
paths = { size = 3, per = "item", fallback = true }
"""
ITEMS = "item,artist\na,V\nb,W\nc,X\nd,Y\nn,Y\n"


@pytest.fixture
def radio(product):
    product.load_playlists()
    product.load("items", ITEMS)
    product.job(JOB)
    return product


@pytest.mark.slow
def test_an_item_with_no_plays_gets_a_list_that_says_what_it_is(radio):
    radio("run", "small")
    rows = radio.sql(
        "select items, is_exact, ratio, bound, algorithm, step_weights[1]"
        " from recommender.recommended_paths where is_fallback"
    )
    assert rows == [(["n", "d", "c"], False, 0, float("inf"), "fallback", 0)]
    marked = "select count(*) from recommender.recommended_path_items where is_fallback"
    assert radio.sql(marked) == [(3,)]

    assert "no proof (fallback)" in radio("show", "small", "--seed", "n").out
    (shown,) = radio("show", "small", "--seed", "n", "--json").json
    assert (shown["is_fallback"], shown["bound"]) == (True, None)
    assert [step["support"] for step in shown["steps"]] == [None, None, 2]
    radio("report", "small", "--out", "page.html")
    assert "Fallback, with no proof" in (radio.folder / "page.html").read_text()

    radio("rerun", 1, "--stored-graph")
    assert radio.lists()[-1] == "ndc"


def test_a_seed_that_nothing_else_knows_gets_popular_items(radio):
    radio("run", "small", "--set", "source.seeds_query=select 'z' as item")
    assert radio.lists() == ["zab"]


@pytest.mark.slow
def test_fallback_lists_do_not_hide_that_the_plays_have_gone(radio):
    radio("run", "small")
    before = radio.lists()
    radio.load_playlists(["a", "b"], "--replace")
    assert (
        "only 0 where 4 lists are published, fallbacks aside" in radio("run", "small", status=1).err
    )
    assert radio.lists() == before


def test_the_papers_algorithm_can_fall_back_too(radio):
    changes = ["per=", "size=5", "algorithm=heavypath"]
    radio("run", "small", *(f"--set=paths.{each}" for each in changes))
    assert [sorted(items) for items in radio.lists()] == [list("abcdn")]


def test_a_step_with_no_edge_has_no_cost_to_give(radio):
    assert "heaviest" in radio("run", "small", "--set=paths.objective=lightest", status=2).err


@pytest.mark.parametrize("per", ['per = "user"', 'per = "group", group = "shelf"', "top_k = 1"])
def test_one_persons_plays_fill_nobodys_list(product, per):
    rows = [f"u{n},{n},{item}\n" for n in range(3) for item in "ab"] + ["solo,9,p\n"] * 9
    product.load("sessions", "user,session,item\n" + "".join(rows))
    product.load("items", "item,shelf\n" + "".join(f"{item},x\n" for item in "abpz"))
    paths = f"paths = {{ size = 3, fallback = true, {per} }}"
    job = f'source.dataset = "small"\ncohesion.min_users = 3\npersonal.new_share = 0\n{paths}'
    product("run", product.job(job))
    assert {"".join(sorted(items)) for items in product.lists()} == {"abz"}
