"""A list's labels say what its proof covers: in SQL, `show`, the exports and the report."""

import pytest

from tests.formats.report.pages import report_of

pytestmark = pytest.mark.slow

RADIO = 'source.dataset = "small"\npaths = { size = 3, per = "item", fallback = true }\n'
WALK = """
source.dataset = "small"
graph.coordinates = ["lat", "lon"]
paths = { size = 4, objective = "lightest", start = "north1" }
"""
TWO_TOWNS = "item,lat,lon\n" + "".join(
    f"{town}{n},{latitude + n / 1000},{16.37 + n % 3 / 1000}\n"
    for town, latitude in (("north", 48.38), ("south", 48.2))
    for n in range(1, 12)
)


def test_the_scope_is_the_candidates_the_graph_or_none(product):
    product.load("edges", "a,b,1\nb,c,1\na,c,1\nc,d,1\ny,z,1\n")
    product("run", product.job(RADIO))
    scopes = product.sql("select seed_item, proof_scope from recommender.recommended_paths")
    assert {seed: dict(scopes)[seed] for seed in "ady"} == {
        "a": "candidates",
        "d": "graph",  # one neighbour is too few for a list
        "y": "none",
    }
    shown = {seed: " ".join(product("show", "small", "--seed", seed).out.split()) for seed in "ady"}
    assert "proven optimal among the candidates (auto)" in shown["a"]
    assert "proven optimal (auto)" in shown["d"]
    assert "no proof" in shown["y"]
    assert product("show", "small", "--seed=a", "--json").json[0]["proof_scope"] == "candidates"
    assert product("export", "small", "--format=csv", "--out=-").out.count('"candidates"') == 9

    page = report_of(product)
    assert sum("Proven optimal among candidates" in card for card in page.cards) == 3
    assert "For 3 lists, the proof holds among the candidates" in page.parts["optimality"]


def test_a_cut_to_the_nearest_places_is_named_wherever_a_proof_rests_on_it(product):
    product.load("items", TWO_TOWNS)
    error = product("run", product.job(WALK), "--set=paths.end=south1", status=1).err
    assert "Only steps to the 10 nearest places were tried (graph.nearest)" in error
    assert "There would be a list with graph.nearest = 20" in error
    product("run", "small", "--set=paths.end=south1", "--set=graph.nearest=20")

    assert "graph.nearest" not in product("run", "small").err
    limit = "with steps to the 10 nearest only (graph.nearest)"
    assert f"proven optimal {limit}" in " ".join(product("show", "small").out.split())
    assert limit in report_of(product).cards[0]

    product("run", "small", "--set=graph.nearest=21")
    assert "graph.nearest" not in product("show", "small").out
