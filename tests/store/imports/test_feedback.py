import pytest

from tests.formats import exports

FEEDBACK = """user,item,attribute,value,kind,time
al,a,,,thumbs_down,2024-01-01 10:00
al,a,,,dislike,2024-01-01 10:00
al,b,,,skip,
al,b,,,skip,
bo,,artist,Wren,ban,
"""
EVENTS = """user,item,event,ms_played,private_session,time
al,a,play,90000,,2024-01-01 10:00
al,b,play,2000,,2024-01-01 10:01
al,c,dislike,,,2024-01-01 10:02
al,d,like,,,2024-01-01 10:03
al,e,impression,0,,2024-01-01 10:04
al,f,dislike,,true,2024-01-01 10:05
al,g,play,2000,true,2024-01-01 10:06
al,,play,2000,,2024-01-01 10:07
"""
SONGS = exports.plays(("Wren", "Salt"), ("Pier", "Rope"), ("Wren", "Salt", 4_000))


def stored(product):
    query = "select kind || ' ' || coalesce(item, value) from recommender.feedback order by 1"
    return [row for (row,) in product.sql(query)]


def test_importing_twice_changes_nothing_and_a_bad_file_writes_nothing(product):
    written = product.load("feedback", FEEDBACK, "--json").json["written"]
    assert (written["feedback"], written["repeated"]) == (4, 1)
    before = product.sql("table recommender.feedback")
    assert "0 rows of feedback added" in product.load("feedback", FEEDBACK).out
    files = (
        product.write("a.csv", "item,kind\nz,ban\n"),
        product.write("b.csv", "item,kind\nz,meh\n"),
    )
    failed = product("import", "feedback", *files, "--dataset", "small", "--replace", status=2)
    assert "b.csv, line 2" in failed.err
    assert product.sql("table recommender.feedback") == before
    assert stored(product) == ["ban Wren", "dislike a", "skip b", "skip b"]
    assert product("datasets", "list", "--json").json[0]["feedback"] == 4


def test_plays_bring_their_feedback_but_nothing_private(product):
    assert "3 rows of feedback added" in product.load("sessions", EVENTS).out
    product.load("sessions", EVENTS)
    assert stored(product) == ["dislike c", "like d", "skip b"]
    product.load("sessions", EVENTS, "--replace", "--keep-skips", "--skip-bad-rows")
    assert stored(product) == ["dislike c", "like d"]


def test_each_kind_of_import_replaces_only_its_own(product):
    product.load("sessions", EVENTS)
    product.load("feedback", "user,item,kind,time\nal,a,ban,\nal,c,dislike,2024-01-01 10:02\n")
    assert stored(product) == ["ban a", "dislike c", "like d", "skip b"]
    product.load_playlists(["ab"], "--replace")
    assert stored(product) == ["ban a", "dislike c"]
    product.load("sessions", EVENTS)
    product.load("feedback", "user,item\nal,d\n", "--replace", "--all", "ban")
    assert stored(product) == ["ban d", "like d", "skip b"]
    product("datasets", "remove", "small", "--yes")
    assert stored(product) == []


def test_an_anonymous_visitors_dislike_is_not_everyones(product):
    imported = product.load("sessions", "session,item,event\n1,a,view\n1,b,dislike\n2,b,view\n")
    assert "the sessions name no user" in imported.err
    assert stored(product) == []


def test_a_file_of_only_skips_adds_them_beside_another(product):
    first = product.write("1.json", exports.spotify_extended(SONGS[2:]))
    second = product.write("2.json", exports.spotify_extended(SONGS[:2]))
    product("import", "sessions", first, second, "--dataset", "small")
    assert stored(product) == [f"skip {SONGS[0].uri}"]


@pytest.mark.parametrize("order", [1, -1], ids=["plays first", "feedback first"])
@pytest.mark.parametrize(
    ("history", "key"),
    [(exports.spotify_extended, SONGS[1].uri), (exports.spotify_history, "Pier - Rope")],
    ids=["ids", "names"],
)
def test_artist_and_title_meet_the_historys_key(product, history, key, order):
    ban = ("feedback", "artist,title,kind\nPIER,rope,ban\n")
    for kind, text in [("sessions", history(SONGS[:2])), ban][::order]:
        product.load(kind, text)
    assert "lack" not in product.load(*ban).err
    assert stored(product) == [f"ban {key}"]
    assert (key,) in product.sql("select item from recommender.session_items")


@pytest.mark.parametrize("order", [1, -1])
def test_a_skip_in_both_of_spotifys_exports_counts_once(product, order):
    for export in [exports.spotify_extended, exports.spotify_history][::order] * 2:
        product.load("sessions", export(SONGS))
        assert len(stored(product)) == 1
    assert product.sql("select item, given_at from recommender.feedback") == [
        (SONGS[2].uri, SONGS[2].time)
    ]


def test_feedback_that_meets_no_item_or_user_is_told_of(product):
    product.load("sessions", "user,item\nal,a\nbo,a\n")
    said = product.load("feedback", "user,item,kind\nal,z,ban\ncy,a,ban\n,a,ban\nbo,a,ban\n").err
    assert "lacks the item of 1 row, such as 'z'" in said
    assert "lack the user of 2 rows" in said
