"""Lists for sessions and groups, through every command that reads or removes lists."""

import csv
import io

import pytest

PLAYS = {
    ("ann", "gym"): "ab",
    ("bob", "gym"): "fe",
    ("bob", 'a "quoted", \\ <b>one'): "abcd",
    ("cy", "x"): "abcdef",
    ("cy", "y"): "fedcba",
}
ITEMS = "item,genre\na,pop\nb,pop\nc,pop|folk\nd,folk\ne,folk\nf,<i>ska\n"
JOB = 'source.dataset = "small"\npaths.size = 2\n'


@pytest.fixture
def loaded(product):
    text = io.StringIO()
    rows = [(*owner, item) for owner, items in PLAYS.items() for item in items]
    csv.writer(text).writerows([("user", "session", "item"), *rows])
    product.load("sessions", text.getvalue())
    product.load("items", ITEMS)
    return product


@pytest.mark.slow
def test_sessions_of_one_name_are_told_apart_by_their_user(loaded):
    loaded("run", loaded.job(JOB + 'paths.per = "session"'))
    shown = loaded("show", "small", "--session", "gym", "--json").json
    assert [(each["user_key"], each["session_key"]) for each in shown] == [
        ("ann", "gym"),
        ("bob", "gym"),
    ]
    assert not set(shown[0]["items"]) & set("ab")
    assert "for bob gym" in loaded("show", "small", "--session=gym", "--user=bob").out
    assert "the session 'none'" in loaded("show", "small", "--session=none", status=2).err
    loaded("export", "small", "--format=m3u8", "--out=lists")
    assert len(list((loaded.folder / "lists").iterdir())) == 3
    assert "3 unchanged" in loaded("run", "small", "--dry-run").out

    loaded("run", "small", "--set=rules.rest_runs=1", "--force")
    again = loaded("show", "small", "--user=ann", "--json").json
    assert not set(again[0]["items"]) & set(shown[0]["items"])
    loaded("rollback", "small")
    assert loaded("show", "small", "--session", "gym", "--json").json == shown
    page = loaded("report", "small", "--out", "-").out
    assert "for the session" in page
    assert "<b>one" not in page

    assert loaded("erase-user", "bob", "--yes", "--json").json["lists"] == 3
    assert loaded.sql("select distinct user_key from recommender.path_history") == [("ann",)]


@pytest.mark.slow
def test_each_group_has_its_lists(loaded):
    loaded("run", loaded.job(JOB + 'paths.per = "group"\npaths.group = "genre"\npaths.top_k = 2'))
    query = "select group_key, array_agg(distinct item) from recommender.recommended_path_items"
    assert dict(loaded.sql(f"{query} group by 1")) == {"pop": list("abc"), "folk": list("cde")}
    rows = csv.DictReader(
        io.StringIO(loaded("export", "small", "--group=folk", "--format=csv", "--out=-").out)
    )
    assert {row["group_key"] for row in rows} == {"folk"}
    assert "4 unchanged" in loaded("run", "small", "--dry-run").out
    loaded("run", "small")
    assert "for the group" in loaded("report", "small", "--out", "-").out
    assert "Did you mean 'genre'" in loaded("run", "small", "--set=paths.group=genra", status=2).err


def test_continuing_is_evaluated_beside_the_last_items_list(product):
    product.load_playlists(["abxcd", "efxgh"] * 30 + ["abxcde", "efxghi"])
    product.job(JOB + 'paths.per = "session"')
    cards = {
        card["method"]: card for card in product("evaluate", "small", "--json").json["scorecards"]
    }
    assert cards["job"]["precision"]["value"] == 1
    assert cards["the last item's list"]["precision"]["value"] < 1
