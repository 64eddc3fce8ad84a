import csv

import pytest

from tests.shared_data import shared_file

JOB = """
source.dataset = "small"
graph.group_by = "topic"
paths = { length = 1, algorithm = "heavypath" }
"""


def edges(product):
    rows = product.sql("select source, target, weight from recommender.edges")
    return {(source, target): weight for source, target, weight in rows}


@pytest.mark.slow
def test_a_link_inside_a_group_counts_at_both_its_ends(product):
    product.load("items", "item,topic\na,X\nb,X\nc,Y\nd,\n")
    product.load("edges", "source,target,weight\na,b,1\nb,c,1\nc,d,1\n")
    product("run", product.job(JOB))
    assert edges(product) == pytest.approx({("X", "Y"): (1 / 3 + 1) / 2})

    product("run", "small", "--set", "cohesion.directed=true")
    assert edges(product) == pytest.approx({("X", "Y"): 1 / 2})


@pytest.mark.slow
def test_coras_citations_give_its_topic_graph(product):
    product("import", "items", shared_file("cora/papers.csv"), "--dataset", "small")
    product("import", "edges", shared_file("cora/citations.csv.gz"), "--dataset", "small")
    product("run", product.job(JOB))
    with shared_file("cora/topic_edges.csv").open() as file:
        _, *rows = csv.reader(file)
    expected = {tuple(sorted(ends)): float(weight) for *ends, weight in rows}
    assert edges(product) == pytest.approx(expected, rel=1e-12)


def test_a_group_is_not_the_item_that_has_the_same_key(product):
    product.load("items", "item,title,topic\n1,One paper,2\n2,Another,1\n")
    product.load("edges", "source,target\n1,2\n")
    product.job('source.dataset = "small"\ngraph.group_by = "topic"\npaths.size = 2')
    product("run", "small")
    steps = product.sql("select item, title from recommender.recommended_path_items order by 1")
    assert steps == [("1", None), ("2", None)]
    refusal = product("run", "small", "--set=rules.where.topic=1", status=2).err
    assert "rules.where is about items" in refusal
