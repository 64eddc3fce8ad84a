import sys

import pytest

from recommender.pipeline.reporting import SHOWN_LISTS, gather_report
from tests.formats.report.pages import copy_for_owners, load_titles, report_of
from tests.product import SMALL_JOB

LIGHTEST_JOB = SMALL_JOB + 'objective = "lightest"\n'


@pytest.fixture
def small(product):
    product.load_playlists()
    product.job()
    product("run", "small")
    return product


def test_a_first_run_without_titles(small):
    page = report_of(small)
    assert page.cards[0] == (
        "List 1 a b 0.889 4 sessions c 0.750 3 sessions"
        " Weight 1.639. Proven optimal. Found by heavypath."
    )
    assert len(page.cards) == 2
    assert "No earlier run" in page.parts["changes"]
    assert "Edges 4 Items with an edge 4 Items with none 0" in page.parts["graph"]
    assert "Median weight 0.667 Highest weight 0.889" in page.parts["graph"]
    assert [label.split()[0] for label in page.drawings] == ["Histogram", "Histogram"]
    assert all(stage in page.parts["runs"] for stage in ("Read", "Graph", "Search", "Publish"))


def test_the_distributions_count_every_edge_and_item(small):
    graph = gather_report(small.database, "small").published.graph
    assert graph.degree_counts == {1: 1, 2: 2, 3: 1}
    filled = {index: count for index, count in enumerate(graph.weight_counts) if count}
    assert filled == {1: 2, 14: 1, 36: 1}  # 2/3 twice, 3/4, 8/9


@pytest.mark.slow
def test_what_changed(product):
    product.load("edges", "a,b,5\nb,c,4\nx,y,3\ny,z,3\nb,d,0.5\nb,e,0.25\n")
    product.job()
    product("run", "small")
    product.load("edges", "y,w,3.5\n")
    product("run", "small", "--set", "paths.top_k=3", "--set", "paths.algorithm=dfs")
    page = report_of(product)
    assert "Unchanged 1 Changed 1 Added 1 Removed 0 2 settings changed" in page.parts["settings"]
    assert "paths.top_k 2 → 3" in page.parts["settings"]
    assert "Mean weight 7.5 → 7.333 Proven optimal 2 of 2 → 3 of 3" in page.parts["shifts"]
    assert page.parts["entered"] == "1 item newly listed w in list 2, list 3"
    assert page.parts["left"] == "0 items no longer listed"
    words = ("Changed", "Added", "w new")
    marks = [[word for word in words if word in card] for card in page.cards]
    assert marks == [[], ["Changed", "w new"], ["Added", "w new"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "bound", "ratio", "claim", "band"),
    [
        (SMALL_JOB, 1.63901, 0.99996, "No list at this rank can score above 1.640", "99% or more"),
        (SMALL_JOB, 1.63889, 1, "At least 99.9% of optimal", "99% or more"),
        (SMALL_JOB, "inf", 0, "No guarantee", "No guarantee"),
        (LIGHTEST_JOB, 1.19999, 0.89999, "can score below 1.199", "75 to 90%"),
    ],
)
def test_no_more_is_claimed_than_is_proven(product, job, bound, ratio, claim, band):
    product.load_playlists()
    product.job(job)
    product("run", "small")
    unproven = "update recommender.path_history set is_exact = false, bound = %s, ratio = %s"
    product.sql(unproven, float(bound), ratio)
    page = report_of(product)
    assert claim in page.cards[0]
    assert "Proven optimal" not in page.cards[0]
    assert "100%" not in page.text
    assert "Proven optimal 0" in page.parts["optimality"]
    assert f"{band} 2" in page.parts["optimality"]


@pytest.mark.slow
@pytest.mark.parametrize(("per", "owner"), [("item", "seed"), ("user", "user")])
def test_many_lists_make_a_small_page_that_says_it_is_a_sample(small, per, owner):
    copy_for_owners(small, per, 10_000)
    page = report_of(small)
    assert f"20,000 lists of 3 items, for 10,000 {owner}s" in page.text
    assert "Browse all 20,000" in page.text
    assert "limit" not in page.parts
    assert f"A sample of {SHOWN_LISTS} of the 20,000 lists" in page.text
    assert len(set(page.cards)) == SHOWN_LISTS
    assert all(card.startswith(f"No. 1 for the {owner} k") for card in page.cards)
    assert len(page.html) < 200_000


def test_a_long_list_is_cut_short_but_drawn_whole(product, monkeypatch):
    monkeypatch.setattr("recommender.formats.report.page._STEPS_IN_ALL", 60)
    load_titles(product, [f"Stop {n}" for n in range(70)])
    product("run", "small")
    page = report_of(product)
    assert "And 10 more songs" in page.cards[0]
    assert "The route through 70 stops" in page.drawings


def test_an_itinerary_by_coordinates_of_other_names(product):
    product.load("items", "item,title,Y,X\n1,Pier,0,0\n2,Zoo,0,1\n3,Park,0,3\n")
    product.job(LIGHTEST_JOB + '[graph]\ncoordinates = ["Y", "X"]')
    product("run", "small")
    page = report_of(product)
    assert "Distance 333.6 km" in page.cards[0]
    assert page.drawings.count("The route through 3 stops") == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weights", "said"),
    [
        ((0, 0, 0), "Highest weight 0"),
        ((1, 1, 1), "Lowest weight 1"),
        ((0, 1e-30, 1e200), "Not drawn: 1 edge at 0"),
    ],
)
def test_odd_weights_are_drawn(product, weights, said):
    product.load("edges", "source,target,weight\na,b,{}\nb,c,{}\nc,d,{}\n".format(*weights))
    product.job()
    product("run", "small")
    assert said in report_of(product).parts["graph"]


@pytest.mark.slow
def test_a_rollback_to_a_run_whose_graph_is_pruned(small):
    small("run", "small", "--set", "cohesion.shrink=1", "--set", "retention.graphs=1")
    small("run", "small", "--set", "cohesion.shrink=2", "--set", "retention.graphs=1")
    small("rollback", "small")
    page = report_of(small)
    assert "Run 3 was rolled back. These are the lists of run 2" in page.text
    assert "has been pruned" in page.parts["graph"]
    assert "Since run 1" in page.parts["changes"]


def test_a_later_failure_is_pointed_out(small):
    small("run", "small", "--set", "paths.start=<nobody>", status=2)
    page = report_of(small)
    assert "Run 2 failed, so these are the lists of run 1" in page.text
    assert "'<nobody>'" in page.text


def test_a_run_with_no_edges_and_its_notes(small):
    small("run", "small", "--force", "--set", "cohesion.min_support=9")
    page = report_of(small)
    assert "No pair of items passes" in page.parts["notes"]
    assert "The run published no lists" in page.text
    assert "The graph has no edges" in page.text
    assert "Removed 2" in page.parts["settings"]


def test_keys_that_an_upgrade_brings_are_no_change(small):
    small.sql("update recommender.runs set settings = settings - 'variety' - 'scores'")
    small("run", "small")
    assert "0 settings changed" in report_of(small).parts["settings"]


def test_refusals_leave_the_earlier_page(small, monkeypatch):
    earlier = small.write("report.html", "earlier")
    assert "Did you mean 'small'" in small("report", "smal", "--out", earlier, status=2).err
    assert "Cannot write jobs" in small("report", "small", "--out", "jobs", status=2).err
    refusal = small("report", "small", "--seed=z", "--out", earlier, status=2).err
    assert "has no lists for the seed 'z'" in refusal
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in small("report", "small", "--out", earlier, status=2).err
    assert earlier.read_text() == "earlier"
