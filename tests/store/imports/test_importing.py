import pytest

from recommender.store.source.reading import read_source
from recommender.store.source.settings import SourceSettings

PLAYS = """
select user_key, session_key, string_agg(item, '' order by position, played_at)
from recommender.sessions join recommender.session_items on session_id = id
group by 1, 2 order by 1, 2
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "table", "text"),
    [
        ("sessions", "session_items", "session,item\n1,a\n1,b\n1,a\n"),
        ("sessions", "session_items", "session,position,item\n1,2,a\n1,1,b\n2,1,a\n"),
        (
            "sessions",
            "session_items",
            "user,item,time\nu,a,1700000000\nu,b,1700000000\nv,a,1700000009\n",
        ),
        ("items", "items", "item,title\n007,Bond\n7,Seven\nNA,None\n"),
        ("edges", "dataset_edges", "source,target,weight\na,b,1\na,b,2\nb,c,1\n"),
    ],
)
def test_importing_again_does_not_double(product, kind, table, text):
    for _ in range(2):
        product.load(kind, text)
        assert product.sql(f"select count(*) from recommender.{table}") == [(3,)]


def test_an_edited_playlist_replaces_the_old_one_and_leaves_the_others(product):
    product.load("sessions", "session,item\n1,a\n1,b\n2,c\n")
    assert "1 replaced" in product.load("sessions", "session,item\n1,z\n").out
    assert product.sql(PLAYS) == [("", "1", "z"), ("", "2", "c")]


def test_a_log_grows_by_its_new_plays(product):
    product.load("sessions", "user,item,time\nu,a,1700000000\nu,b,1700000060\n")
    product.load("sessions", "user,item,time\nu,c,1700000120\nu,b,1700000060\n")
    assert product.sql(PLAYS) == [("u", "", "abc")]


@pytest.mark.parametrize(
    ("header", "later"),
    [
        ("user", "user,item\nu,z\n"),
        ("user", "user,position,item,time\nu,1,z,1700000120\n"),
        ("session", "session,item,time\nu,y,1700000120\nu,z,\n"),
    ],
)
def test_a_log_is_never_erased_unasked(product, header, later):
    product.load("sessions", f"{header},item,time\nu,a,1700000000\nu,b,1700000060\n")
    file = product.write("later.csv", later)
    refusal = product("import", "sessions", file, "--dataset", "small", status=2).err
    assert f"erase the timed plays of {header} 'u'" in refusal
    assert product.sql(PLAYS)[0][2] == "ab"


def test_a_log_grows_by_numbered_plays_as_the_refusal_advises(product):
    product.load("sessions", "user,item,time\nu,a,1700000000\n")
    product.load("sessions", "user,position,item,time\nu,1,z,1700000120\n", "--position", "none")
    assert product.sql(PLAYS) == [("u", "", "az")]


def test_a_playlist_can_be_read_again_without_its_times_and_with_them(product):
    text = "session,item,time\n1,b,2024-01-02\n1,a,2024-01-01\n"
    product.load("sessions", text)
    product.load("sessions", text, "--time", "none")
    assert product.sql(PLAYS) == [("", "1", "ba")]
    product.load("sessions", text)
    assert product.sql(PLAYS) == [("", "1", "ab")]


def test_a_file_named_in_two_ways_is_read_once(product):
    file = product.write("1.csv", "session,item\n1,a\n1,b\n")
    product("import", "sessions", file, file.name, "--dataset", "small")
    assert product.sql(PLAYS) == [("", "1", "ab")]


def test_a_playlist_may_span_the_files_of_one_import(product):
    first = product.write("1.csv", "session,position,item\n1,3,c\n1,2,b\n")
    second = product.write("2.csv", "session,position,item\n1,1,a\n1,2,b\n")
    product("import", "sessions", first, second, "--dataset", "small")
    assert product.sql(PLAYS) == [("", "1", "abc")]


def test_items_gain_attributes_and_keep_their_titles(product):
    product.load("items", "item,title,artist\na,Song,Band\n")
    product.load("items", "item,mood\na,calm\n")
    stored = product.sql("select title, attributes from recommender.items")
    assert stored == [("Song", {"artist": "Band", "mood": "calm"})]


def test_replace_clears_only_that_kind_of_that_dataset(product):
    product.load("items", "item,title\na,Song\n")
    product.load("sessions", "session,item\n1,a\n")
    product.load("sessions", "session,item\n9,x\n", dataset="other")
    product.load("sessions", "session,item\n2,b\n", "--replace")
    assert product.sql(PLAYS) == [("", "2", "b"), ("", "9", "x")]
    assert product.sql("select item from recommender.items") == [("a",)]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("sessions", "user,item,time\nu,a,5\nu,a,5\nu,a,5\nu,b,5\n"),
        ("items", "item,title\na,x\na,y\na,z\nb,x\n"),
        ("edges", "source,target,weight\na,b,1\na,b,1\na,b,1\na,b,2\n"),
    ],
)
def test_repeated_rows_are_counted(product, kind, text):
    assert "Dropped 2 repeated rows" in product.load(kind, text).err


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_plays_of_one_time_reach_a_job_in_the_order_heard(product, step):
    rows = [
        f"{item},{minute * 60}\n"
        for item, minute in zip("zyxcbad", (1, 1, 1, 2, 3, 3, 4), strict=True)
    ]
    product.load("sessions", "item,time\n" + "".join(rows[::step]))
    history = read_source(product.database, SourceSettings(dataset="small")).history
    assert "".join(history.item_keys.take(history.sessions.items).to_pylist()) == "zyxcbad"


def test_a_file_without_plays_fails_only_if_no_other_has_any(product):
    skips = product.write("skips.csv", "user,item,skipped\nu,a,true\n")
    plays = product.write("plays.csv", "user,item\nu,b\n")
    assert "--keep-skips" in product("import", "sessions", skips, "--dataset=small", status=2).err
    imported = product("import", "sessions", skips, plays, "--dataset=small", "--json").json
    assert (imported["rows_read"], imported["left_out"]) == (1, {"skip": 1})


def test_a_bad_row_in_any_file_changes_nothing(product):
    good = product.write("good.csv", "source,target,weight\na,b,1\n")
    bad = product.write("bad.csv", "source,target,weight\nb,c,1\nc,d,-1\n")
    refusal = product("import", "edges", good, bad, "--dataset", "small", status=2).err
    assert "bad.csv" in refusal
    assert "line 3" in refusal
    assert product("datasets", "list", "--json").json == []

    outcome = product("import", "edges", good, bad, "--dataset", "small", "--skip-bad-rows")
    assert "line 3" in outcome.err
    assert product("datasets", "list", "--json").json[0]["edges"] == 2


def test_a_night_of_skips_is_added_to_a_history(product):
    header = "time,item,ms_played\n"
    product.load("sessions", header + "2024-01-01,a,200000\n")
    product.load("sessions", header + "2024-01-02,b,200000\n" + "2024-01-02,c,200\n" * 12)
    assert product.sql("select item from recommender.session_items order by 1") == [("a",), ("b",)]
