"""The SQL function, against its formula and against the ranking that `evaluate` uses."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psycopg
import pytest
from alembic import command

from recommender.cohesion.sessions import Sessions
from recommender.lists.next_items.ranking import ItemFilters, next_items
from recommender.lists.settings import NextSettings
from recommender.paths.item_graph import ItemGraph
from recommender.store.graphs.storage import load_edges, load_keys
from recommender.store.lists.publishing import republish
from recommender.store.server.migrate import alembic_config, upgrade

JOB = """
source.dataset = "small"
paths.per = "request"
"""
EDGES = "source,target,weight\na,b,4\na,c,2\nb,c,3\nb,d,1\nc,e,1\nf,g,1\n"
PRIVATE_PLAYS = "user,session,item\n" + "".join(
    f"u{n},{n},a\nu{n},{n},b\nsolo,1{n},private\nsolo,1{n},a\n" for n in range(3)
)


def after(product, played, n=10, *, repeats=False, job="small"):
    rows = product.sql(
        "select * from recommender.next_items(%s, %s, %s, %s)", job, played, n, repeats
    )
    assert [rank for rank, _, _ in rows] == list(range(1, len(rows) + 1))
    return {item: score for _, item, score in rows}


@pytest.fixture
def small(product):
    product.load("edges", EDGES)
    assert "for next_items" in product("run", product.job(JOB + "next.decay = 0.5")).out
    return product


def test_recent_plays_count_most_and_popular_items_fill_the_rest(small):
    ranked = after(small, ["a", "b"])
    assert list(ranked.items()) == [("c", 3 + 0.5 * 2), ("d", 1), ("e", 0), ("f", 0), ("g", 0)]
    assert after(small, ["b", "a"], 2) == {"c": 2 + 0.5 * 3, "d": 0.5}
    assert after(small, ["a", "b"], 3, repeats=True) == {"a": 4.025, "c": 4, "b": 2.05}


@pytest.mark.slow
@pytest.mark.parametrize("played", [[], None, ["zz"], [None, "'; select 1 --"]])
def test_an_empty_or_unknown_history_gets_popular_items(small, played):
    assert list(after(small, played, 3).items()) == [("b", 0), ("c", 0), ("a", 0)]


def test_unknown_keys_take_no_place_and_any_array_will_do(small):
    expected = after(small, ["a", "b"])
    assert after(small, ["a", *["zz"] * 50, None, "b", "zz"]) == expected
    for array in (
        "[-5:-4]={a,b}",
        "[-2147483648:-2147483647]={a,b}",
        "[2147483645:2147483646]={a,b}",
        "{{a},{b}}",
        "[0:0][7:8][-1:0]={{{a,NULL},{zz,b}}}",
        "{a,b," + "z" * 300_000 + "}",
    ):
        rows = small.sql(
            "select item, score from recommender.next_items('small', %s::text[])", array
        )
        assert dict(rows) == expected


def test_only_the_tail_of_a_long_history_is_read(small):
    assert "c" not in after(small, ["c", *["zz"] * 998, "a"])
    assert "c" in after(small, ["c", *["zz"] * 999, "a"])
    assert "c" not in after(small, [["c", *["zz"] * 998, "a"]])
    assert "c" in after(small, [["c", *["zz"] * 999, "a"]])
    assert "c" not in after(small, ["c", "z" * 249_998, "a"])
    assert "c" in after(small, ["c", "z" * 249_999, "a"])


def test_an_argument_that_is_too_large_is_refused_and_not_quoted(small):
    with small.database.autocommit() as connection:
        for arguments, message in [
            ("repeat('j', 256), '{a}'", "No job has a name of 256 bytes."),
            ("'small', array_fill('a'::text, '{2, 5001}')", "several dimensions, not 10002."),
        ]:
            with pytest.raises(psycopg.DataError, match=message):
                connection.execute(f"select recommender.next_items({arguments})")


def rows_read(product, played):
    """From the graph's tables and their indexes, by one call."""
    with product.database.snapshot() as connection:
        connection.execute("select recommender.next_items('small', %s)", [played])
        return connection.execute(
            "select sum(pg_stat_get_xact_tuples_returned(oid)) from pg_class"
            " where relname ~ '^(nodes|edges)_[0-9]'"
        ).fetchone()[0]


@pytest.mark.parametrize("directed", ["true", "false"])
def test_a_call_scans_no_table_whatever_the_statistics(product, directed):
    """In a star, the statistics say that any source has all the edges."""
    star = "".join(f"hub,leaf{n},{n + 1}\n" for n in range(400))
    product.load("edges", "source,target,weight\n" + star)
    product("run", product.job(JOB + f"next.neighbours = 5\ncohesion.directed = {directed}"))
    for _statistics in ("fresh", "missing"):
        assert rows_read(product, [f"unknown{n}" for n in range(1_000)]) == 0
        assert 0 < rows_read(product, ["hub", "leaf0"]) < 30
        assert 0 < rows_read(product, [f"leaf{n}" for n in range(400)]) < 50
        product.sql("delete from pg_statistic where starelid::regclass::text ~ '(nodes|edges)_1'")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "n", "message"),
    [
        ("small", 1_001, "from 0 to 1000, not '1001'"),
        ("small", -1, "from 0 to 1000"),
        ("small", None, "not NULL"),
        ("smal", 1, "'smal' has published nothing"),
    ],
)
def test_a_bad_call_says_why(small, job, n, message):
    with small.database.connect() as connection, pytest.raises(psycopg.DataError, match=message):
        connection.execute("select recommender.next_items(%s, '{a}', %s)", [job, n])
    assert after(small, ["a"], 0) == {}


def test_filters_hold_for_ranked_and_for_popular_items(small):
    small.load("items", "item,hidden\na,no\nb,no\nc,yes\nd,no\ne,no\nf,no\n")
    small("run", "small", "--set=rules={where={hidden=false}, exclude='f', known_only=true}")
    assert list(after(small, ["a"])) == ["b", "d", "e"]
    assert list(after(small, ["c"], repeats=True)) == ["b", "a", "e", "d"]


def test_ranges_and_negation_hold_and_survive_a_rerun(small):
    items = "a,1990-01-01,\nb,1989-12-31,\nc,1995,xmas\nd,1999-12-31,folk\ne,1994-05,\nf,,folk\n"
    small.load("items", "item,released,genre\n" + items)
    where = "{released = {min = 1990-01-01, max = 1999-12-31}, genre = {not = ['xmas']}}"
    small("run", "small", f"--set=rules.where={where}")
    assert list(after(small, ["b"])) == ["a", "d", "e"]
    small("rerun", 2, "--set=rules.where.released.max=1999-12-30")
    assert list(after(small, ["b"])) == ["a", "e"]


def test_it_follows_publish_and_rollback_and_a_lost_graph_is_held_back(small):
    before = after(small, ["a"])
    small("run", "small", "--set=rules.exclude=b", "--set=cohesion.directed=true")
    assert "b" not in after(small, ["a"])
    small("rollback", "small")
    assert after(small, ["a"]) == before
    small.load("edges", "source,target,weight\na,z,1\n", dataset="tiny")
    assert "only 1 edge" in small("run", "small", "--set=source.dataset=tiny", status=1).err
    assert after(small, ["a"]) == before
    assert "next_items" in small("show", "small", status=2).err
    small("jobs", "remove", "small", "--yes")
    assert small.sql("select from recommender.run_filters") == []


def test_a_run_whose_graph_is_pruned_gives_popular_items_and_a_warning(product):
    product.load_playlists()
    product("run", product.job())
    product("run", "small", "--set=cohesion.shrink=1", "--set=retention.graphs=1")
    assert after(product, ["a"])["b"] > 0
    product("rollback", "small")
    with product.database.autocommit() as connection:
        warnings = []
        connection.execute("set client_min_messages = warning")
        connection.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
        rows = connection.execute("select item, score from recommender.next_items('small', '{a}')")
        assert rows.fetchall() == [("b", 0), ("c", 0), ("d", 0)]
    assert "is not on this server" in warnings[0]


def test_a_run_of_an_older_release_serves_unless_it_has_filters(product):
    product.load_playlists()
    product("run", product.job())
    expected = after(product, ["a"], 2)
    product.sql("delete from recommender.run_filters")
    product.sql("update recommender.runs set settings = settings - 'next'")
    assert after(product, ["a"], 2) == expected
    assert list(after(product, [])) == ["a", "b", "c"]
    for rules in ('{"exclude": ["b"]}', '{"where": {"hidden": false}}'):
        product.sql(
            "update recommender.runs set settings = jsonb_set(settings, '{rules}', %s)", rules
        )
        with pytest.raises(Exception, match="again, so that its filters are stored"):
            after(product, ["a"])


def test_popular_items_have_had_min_users_users(product):
    product.load("sessions", PRIVATE_PLAYS + "u0,20,lone\nu1,21,lone\nu2,22,lone\n")
    product("run", product.job(JOB + "cohesion.min_users = 3"))
    assert list(after(product, [])) == ["a", "b", "lone"]
    product("rerun", "1", "--stored-graph")
    assert list(after(product, ["a"])) == ["b", "lone"]
    product.load("edges", "source,target,weight\na,private,1\nb,lone,1\n")
    product("run", "small", "--force")
    assert list(after(product, [])) == ["a", "b", "lone"]


def test_a_run_that_stored_no_popular_items_offers_none_under_min_users(product):
    product.load("sessions", PRIVATE_PLAYS)
    paths = "paths = {length=1, algorithm='heavypath'}"
    product("run", product.job(f"source.dataset='small'\ncohesion.min_users=3\n{paths}"))
    product.sql("delete from recommender.run_filters")
    assert after(product, []) == {}
    assert list(after(product, ["a"])) == ["b"]


def test_an_upgrade_takes_one_persons_plays_out_of_stored_popular_items(product):
    product.load("sessions", PRIVATE_PLAYS)
    product("run", product.job(JOB + "cohesion.min_users = 3"))
    product("run", product.job(JOB, name="open"))
    command.downgrade(alembic_config(product.database), "0004")
    product.sql("update recommender.run_filters set popular = '{private,b,a}'")
    assert list(after(product, [])) == ["private", "b", "a"]
    upgrade(product.database)
    assert list(after(product, [])) == ["b", "a"]
    assert list(after(product, [], job="open")) == ["private", "b", "a"]
    assert rows_read(product, ["zz"]) == 0


def test_costs_are_refused(product):
    product.load("edges", EDGES)
    product("run", product.job(), "--set=paths.objective=lightest")
    with pytest.raises(Exception, match="are costs"):
        after(product, ["a"])


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_it_ranks_as_evaluate_does(product, directed):
    """Weights and decay are powers of two, so that sums are exact and ties many."""
    rng, count = np.random.default_rng(0), 40
    pairs = {
        tuple(sorted(pair)) if not directed else tuple(pair)
        for pair in rng.integers(count, size=(400, 2))
    }
    rows = [f"{a:02},{b:02},{rng.choice([0, 0.25, 0.5, 1])}\n" for a, b in sorted(pairs) if a != b]
    product.load("edges", "source,target,weight\n" + "".join(rows))
    settings = NextSettings(memory=4, decay=0.5, neighbours=6, repeat_bonus=0.75)
    keys_set = settings.model_dump(exclude_unset=True)
    own = "".join(f"next.{key} = {value}\n" for key, value in keys_set.items())
    changes = [
        f"--set=cohesion.directed={str(directed).lower()}",
        "--set=rules.exclude=['03', '11']",
    ]
    graph_id = product("run", product.job(JOB + own), *changes, "--json").json["graph_id"]
    keys, edges = load_keys(product.database, graph_id), load_edges(product.database, graph_id)
    graph = ItemGraph.from_edges(keys, edges, directed=directed).graph
    ((popular,),) = product.sql("select popular from recommender.run_filters")
    filters = ItemFilters(~np.isin(np.arange(count), [3, 11]), np.array(popular, int))

    sizes = rng.integers(0, 8, 60)
    histories = Sessions(
        count, rng.integers(count, size=sizes.sum(), dtype=np.int32), np.cumsum([0, *sizes])
    )
    for repeats in (False, True):
        expected = next_items(graph, filters, settings, histories, 20, repeats=repeats)
        for played, ranked in zip(
            np.split(histories.items, histories.offsets[1:-1]), expected, strict=True
        ):
            found = after(product, [f"{item:02}" for item in played], 20, repeats=repeats)
            assert list(map(int, found)) == ranked


@pytest.mark.slow
def test_init_evaluate_and_tune_serve_it(product):
    product.load_playlists(["abcd", "efgh", "ijkl"] * 300)
    product("init", "small", "--for", "next")
    cards = {
        card["method"]: card for card in product("evaluate", "small", "--json").json["scorecards"]
    }
    assert cards["job"]["hit_rate"]["value"] == cards["job"]["mrr"]["value"] == 1
    assert cards["popularity"]["mrr"]["value"] < 0.5
    assert "hit rate" in product("evaluate", "small").out

    product.job(JOB + "next.repeat_bonus = 1.2\ncohesion = {measure='transition', min_weight=0}")
    tuned = product("tune", "small", "--time-limit=60", "--write", "--json").json
    assert tuned["after"]["mrr"]["value"] > tuned["before"]["mrr"]["value"]
    assert tuned["changes"]["next.repeat_bonus"]["after"] < 1.2
    product("run", "small")
    assert list(after(product, ["a"], 1, repeats=True)) == ["b"]
    product("report", "small", "--out", "small.html")


def test_a_rule_about_lists_is_refused_where_there_are_none(product):
    assert (
        "makes none" in product("run", product.job(JOB + "rules.spacing.artist = 1"), status=2).err
    )


@pytest.mark.slow
def test_a_caller_sees_the_graph_and_the_filters_of_one_run_while_runs_switch(small):
    """Each mix of one run's graph with the other's filters would give a third answer."""
    small.load("edges", "source,target,weight\na,c,9\na,d,1\nb,e,1\n", dataset="other")
    first = after(small, ["a"])
    small("run", "small", "--set=source.dataset=other", "--set=rules.exclude=c", "--force")
    second, seen = after(small, ["a"]), []
    with ThreadPoolExecutor(1) as thread:
        switching = thread.submit(
            lambda: [republish(small.database, "small", 1 + n % 2) for n in range(40)]
        )
        while not switching.done():
            seen.append(after(small, ["a"]))
    switching.result()
    assert all(each in (first, second) for each in seen)
    assert first in seen
