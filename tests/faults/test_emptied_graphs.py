"""Under a publication for all tables, graphs are unlogged, and a crash empties them."""

import signal

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def route(cluster):
    return cluster


def next_after_a(product):
    """The best item's score, and the warnings that came with it."""
    warnings = []
    with product.database.autocommit() as connection:
        connection.execute("set client_min_messages = warning")
        connection.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
        rows = connection.execute("select score from recommender.next_items('small', '{a}', 1)")
        return rows.fetchone()[0], " ".join(warnings)


def graph_findings(product):
    return [each for each in product("doctor", "--json").json if each["check"] == "graphs"]


def test_next_items_status_and_doctor_say_so_until_the_job_has_run(product, cluster, dbname):
    cluster.sql("create publication everything for all tables", dbname)
    product.load_playlists()
    product("run", product.job())
    healthy = (pytest.approx(8 / 9), "")
    cluster.stop(signal.SIGINT)  # a clean shutdown keeps unlogged tables
    cluster.start()
    assert next_after_a(product) == healthy

    cluster.stop(signal.SIGQUIT)
    cluster.start()
    score, warning = next_after_a(product)
    assert score == 0
    assert "has emptied the graph of run 1 of the job 'small'" in warning
    assert product("status", "--json", status=1).json[0]["state"] == "graph lost"
    assert 'healthy{job_name="small"} 0' in product("status", "--prometheus").out
    (finding,) = graph_findings(product)
    assert "emptied the graph of the job 'small'" in finding["message"]
    assert product.lists() == ["abc", "bac"]

    product("run", "small", "--set=paths.length=9", status=1)  # another state does not hide it
    assert "emptied the graph of 'small'" in product("status", status=1).out

    product("run", "small")
    assert next_after_a(product) == healthy
    assert product("status", "--json").json[0]["is_graph_lost"] is False
    assert graph_findings(product) == []
