"""A guess that would lose data stops, the advice works, and files that only look alike pass."""

from collections import Counter

import pytest

from recommender.errors import InputError
from tests.formats.files import advised

CATEGORIES = "category,name,lat\nsight,Tower,1\npark,Park,2\nsight,Museum,3\nsight,Market,4\n"
DIARY = """Date,Name,Year,Rating,Watched Date
2024-01-02,Night Ferry,1961,4,2019-05-04
2024-01-02,Salt Marsh,1998,3,2021-07-19
2024-01-02,Night Ferry,2018,2,2023-11-30
"""


def refusal(read, kind, text, match, **options):
    with pytest.raises(InputError, match=match) as refused:
        read(kind, text, **options)
    return refused.value


@pytest.mark.parametrize(
    ("text", "apart", "merged"),
    [
        (CATEGORIES, ["Tower", "Park", "Museum", "Market"], 2),
        ("name,lat,lon\nCafé,1,2\nCafé,3,4\n", ["Café - 1", "Café - 3"], 1),
        ("id,title\n1,Up\n2,Down\n1,Left\n", ["Up", "Down", "Left"], 2),
        ("kind,size\na,\na,1\na,2\n", ["a - ", "a - 1", "a - 2"], 1),
        ('[{"type": "A", "x": {"y": 1}}, {"type": "A", "x": {"y": 2}}]', ["A - 1", "A - 2"], 1),
    ],
)
def test_a_key_that_repeats_with_other_values_is_no_key(read, text, apart, merged):
    stop = refusal(read, "items", text, "comes again with another")
    assert list(read("items", text, **advised(stop)).items) == apart
    assert len(read("items", text, **advised(stop, 1)).items) == merged


@pytest.mark.parametrize(
    "text",
    [
        "code,name\na,Up\na,Up\n",
        "code,name,year\na,Up,\na,,1999\n",
        "item,title\na,Upp\na,Up\n",
        "track_id,title,album\na,Up,One\na,Up,Best of\n",
        "artist,title,album\nA,Up,One\nA,Up,Best of\n",
        "title,played_at\nUp,1\nUp,2\n",
        "id,title\n1,UP\n1,Up\n",
        "title,genre\nUp,Comedy\nUp,Drama\n",
        "isbn,title,shelf,price\n1,Up,a,3\n1,Up,b,4\n",
    ],
)
def test_an_item_may_be_described_twice(read, text):
    assert [title for title, _ in read("items", text).items.values()] == ["Up"]


@pytest.mark.parametrize(("kind", "name"), [("items", "name"), ("sessions", "place")])
def test_a_key_is_followed_through_the_whole_file(read, small_blocks, kind, name):
    others = "".join(f"Place {number},1,1\n" for number in range(400))
    text = f"{name},lat,user\nCafé,48.2,1\n{others}Café,52.5,1\n"
    refusal(read, kind, text, "line 403: .*'Café' comes again with another lat")


@pytest.mark.parametrize(
    ("text", "other"),
    [
        (DIARY, "Watched Date"),
        ("item,created_at,Besuch\na,2024-01-02,2020-01-01\nb,2024-01-03,2019-01-01\n", "Besuch"),
        ("item,date,seen\na,2023-01-02,2023-02-01\nb,2023-01-03,2023-02-02\n", "seen"),
        ("item,ts,viewed_at\na,1700000000,1500000000\nb,1700000001,1400000000\n", "viewed_at"),
    ],
)
def test_two_likely_times_are_asked_about(read, text, other):
    stop = refusal(read, "sessions", text, "hold different times")
    assert advised(stop) == {"time": other}
    header, first, *_ = (line.split(",") for line in text.splitlines())
    for choice in (advised(stop), advised(stop, 1)):
        time = read("sessions", text, **choice, item="2").rows[0]["time"]
        assert first[header.index(choice["time"])] in (f"{time:%F}", f"{time.timestamp():.0f}")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("watched_at", ["2024-01-02 20:00", "2024-01-03 21:00", "2024-01-04 22:00"]),
        ("release_date", ["1999-01-01", "1998-01-01", "1997-01-01"]),
        ("premiere", ["1999-01-01", "1998-01-01", "1999-01-01"]),
        ("joined", ["1999-01-01", "1999-01-01", "1998-01-01"]),
        ("due_date", ["2024-02-01", "2024-02-02", "2024-02-03"]),
        ("display_until", ["2024-02-01", "2024-02-02", "2024-02-03"]),
        ("barcode", ["1000000001", "1000000002", "1000000003"]),
    ],
)
def test_other_dates_are_no_rivals(read, name, values):
    plays = ["u,a,2024-01-02", "u,b,2024-01-03", "v,a,2024-01-04"]
    rows = "".join(f"{play},{value}\n" for play, value in zip(plays, values, strict=True))
    result = read("sessions", f"user,item,date,{name}\n{rows}")
    assert [time.day for time in result.column("time")] == [2, 3, 4]


def test_less_likely_times_are_mentioned(read):
    text = "item,played_at,synced\na,2024-01-02,2024-03-01\nb,2024-01-03,2024-03-02\n"
    assert "pass --time 'synced'" in read("sessions", text).notes


def test_profiles_within_users_are_mentioned(read):
    text = "user,profile,item\nu,Ana,a\nu,Ben,b\n"
    result = read("sessions", text)
    assert result.items == {}
    users = read("sessions", text, **advised(result.notes)).column("user")
    assert users == ["u - Ana", "u - Ben"]


def test_films_of_one_name_are_told_apart(read):
    options = advised(refusal(read, "sessions", DIARY, "different times"))
    options |= advised(refusal(read, "sessions", DIARY, "line 4: .* another Year", **options))
    plays = [(row["item"], row["time"].year) for row in read("sessions", DIARY, **options).rows]
    assert plays == [
        ("Night Ferry - 1961", 2019),
        ("Salt Marsh - 1998", 2021),
        ("Night Ferry - 2018", 2023),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "user,title,year,month\nu,Up,2020,1\nu,Up,2021,1\n",
        "title,year,timestamp\nUp,2020,1600000000\nUp,2021,1620000000\n",
        "user,place,lat\nu,Up,48.2099\nv,Up,48.2101\n",
    ],
)
def test_the_year_or_the_spot_of_a_play_is_not_the_items(read, text):
    assert read("sessions", text).column("item") == ["Up", "Up"]


def test_profiles_are_users_and_previews_no_plays(read):
    text = """Profile Name,Start Time,Title,Supplemental Video Type,Device Type,Country
Ana,2024-03-14 21:00:00,Ebb,,TV,AT (Austria)
Ana,2024-03-14 20:58:00,Night Ferry_hook_01,HOOK,TV,AT (Austria)
Ana,2024-03-14 20:40:00,Flood,,TV,AT (Austria)
Ben,2024-03-14 20:50:00,Mud,,Tablet,AT (Austria)
Ben,2024-03-14 20:38:00,Rain,,Tablet,AT (Austria)
"""
    result = read("sessions", text)
    plays = [("Ana", "Ebb"), ("Ana", "Flood"), ("Ben", "Mud"), ("Ben", "Rain")]
    assert result.tuples("user", "item") == plays
    assert result.items == {title: (title, {}) for _, title in plays}


def events(column, kinds):
    rows = (f"{kind},u,{key}\n" for kind, key in zip(kinds, "abc", strict=True))
    return f"{column},user_id,item_id\n" + "".join(rows)


@pytest.mark.parametrize(
    ("column", "kinds", "options", "items"),
    [
        ("feedback_type", ["like", "dislike", "like"], {}, "ac"),
        ("Art", ["View", "Thumbs Down", "remove_from_cart"], {}, "a"),
        ("action", ["1", "2", "3"], {}, "abc"),
        ("type", ["play", "skip", "play"], {}, "ac"),
        ("type", ["play", "skip", "play"], {"keep_skips": True}, "abc"),
        ("type", ["view", "Buy", "dislike"], {"keep_events": "buy, dislike"}, "bc"),
        ("Art", ["gut", "mies", "gut"], {"event": "Art", "keep_events": "gut"}, "ac"),
        ("type", ["", "hook", "trailer"], {"keep_events": ",trailer"}, "ac"),
    ],
)
def test_kinds_of_event_are_mentioned_and_not_all_are_plays(read, column, kinds, options, items):
    result = read("sessions", events(column, kinds), **options)
    assert "".join(result.column("item")) == items
    assert f"{column} holds kinds of event" in result.notes
    assert result.left_out.total() == 3 - len(items)
    assert bool(result.items) == (kinds == ["1", "2", "3"])  # those may as well be the items'


def test_events_can_all_be_kept(read):
    assert len(read("sessions", events("x", ["like", "dislike", "ban"]), event="none").rows) == 3


def test_kinds_to_keep_need_their_column(read):
    refusal(read, "sessions", events("x", "123"), "Pass --event", keep_events="1")


@pytest.mark.parametrize(
    ("column", "kinds"),
    [("type", ["hook", "nail", "screw"]), ("album", ["Play", "Hook", "Love"])],
)
def test_words_of_other_columns_are_no_events(read, column, kinds):
    result = read("sessions", events(column, kinds))
    assert [each[column] for _, each in result.items.values()] == kinds


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [
        ("event_type", "opera", "jazz"),
        ("type", "trailer", "film"),
        ("release", "Promo", ""),
        ("status", "completed", "paused"),
        ("profile", "smoky", "sweet"),
    ],
)
def test_a_kind_that_stays_with_the_item_is_its_attribute(read, column, first, second):
    result = read("sessions", f"user,item,{column}\nu,a,{first}\nv,a,{first}\nv,b,{second}\n")
    assert (result.column("item"), result.items["a"][1]) == ([*"aab"], {column: first})


@pytest.mark.parametrize(
    "text",
    [
        "artist,title,profile\nA,Up,warm\nB,Down,bright\n",
        "time,title,profile_name\n2024-01-01,Up,Ana\n2024-01-02,Down,\n",
    ],
)
def test_a_doubtful_profile_is_only_mentioned(read, text):
    result = read("sessions", text)
    assert result.column("user") == [None, None]
    assert "pass --user 'profile" in result.notes
    assert "profile" not in str(result.items)


SET = ["Amber Road,4,123,Ola Venn", "Blue Kettle,4,124,Mira Holt", "Cold Orchard,4,126,Low Ferry"]


@pytest.mark.parametrize("kind", ["sessions", "items"])
@pytest.mark.parametrize("rows", [["3/14/24,12,,", *SET], [*SET, "Total,12,,"]])
def test_a_summary_row_is_no_song(read, kind, rows):
    result = read(kind, "\n".join(["name,playtime,bpm,artist", *rows]))
    assert [title for title, _ in result.items.values()] == [row.split(",")[0] for row in SET]
    assert result.left_out == {"summary row": 1}


@pytest.mark.parametrize("units", [",min,1/min,", "text,min,1/min,text"])
def test_a_row_of_units_may_stand_above_the_summary(read, units):
    result = read("sessions", "\n".join(["name,playtime,bpm,artist", units, "3/14/24,12,,", *SET]))
    assert [title for title, _ in result.items.values()] == [row.split(",")[0] for row in SET]
    assert result.left_out.total() == 2


@pytest.mark.parametrize("row", ["Total,4,120,Sum", "Total,4,,Sum", "White Label,4,,"])
def test_a_song_may_look_a_little_like_a_summary(read, row):
    assert len(read("sessions", "\n".join(["name,playtime,bpm,artist", row, *SET])).rows) == 4


def test_a_total_may_stand_in_the_place_of_an_id(read):
    assert read("items", "id,name,price\n1,A,2\n2,B,3\nTotal,,5\n").column("item") == ["1", "2"]


def test_a_blank_track_is_counted(read):
    text = 'Track name,Artist name,Playlist name\nUp,A,Drive\n"","",Drive\nDown,B,Drive\n'
    result = read("sessions", text)
    assert (result.column("item"), result.left_out) == (["A - Up", "B - Down"], {"blank track": 1})


@pytest.mark.parametrize(
    ("column", "kept", "lost", "keeping"),
    [
        ("ms_played", "200000", "200", {"keep_skips": True}),
        ("action", "like", "dislike", {"event": "none"}),
    ],
)
def test_an_import_that_drops_most_of_its_rows_stops(read, column, kept, lost, keeping):
    text = f"user,item,{column}\n" + f"u,a,{kept}\n" * 3 + f"u,b,{lost}\n" * 12
    stop = refusal(read, "sessions", text, "keep only 3 rows, and leave out 12")
    assert len(read("sessions", text, **advised(stop, -1)).rows) == 3
    assert len(read("sessions", text, **keeping).rows) == 15
    assert f"--{next(iter(keeping)).replace('_', '-')}" in str(stop)


@pytest.mark.parametrize(("plays", "options"), [(6, {}), (1, {"min_played": "30s"})])
def test_a_listener_may_skip_most_songs(read, plays, options):
    text = "user,item,ms_played\n" + "u,a,200000\n" * plays + "u,b,200\n" * 12
    assert len(read("sessions", text, **options).rows) == plays


def test_lists_of_earlier_items_are_not_dropped(read):
    text = "session_id:token\titem_id_list:token_seq\titem_id:token\n1\t11\t12\n2\t11 12\t13\n"
    stop = refusal(read, "sessions", text, "each session would have one play")
    plays = read("sessions", text, **advised(stop)).tuples("session", "item")
    assert plays == [("1", "11"), ("1", "12"), ("2", "11"), ("2", "12"), ("2", "13")]
    assert read("sessions", text, **advised(stop, 1)).column("item") == ["12", "13"]


@pytest.mark.parametrize(
    ("head", "mark", "options"),
    [("", ",", {"header": False}), ("", " ", {"header": False}), ("from,to\n", ",", {})],
)
def test_repeated_pairs_are_led_to_sessions(read, head, mark, options):
    text = head + "a,b\nc,d\nc,d\n".replace(",", mark)
    result = read("sessions", text, **advised(read("edges", text, **options).notes))
    assert "".join(result.column("item")) == "abcdcd"
    assert list(Counter(result.column("session")).values()) == [2, 2, 2]


def test_a_row_of_steps_keeps_its_user_and_may_have_gaps(read):
    text = "user,name,one,two,three\nu,Mix,a,,b\n"
    result = read("sessions", text, steps="one,two,three")
    assert result.tuples("user", "session", "item") == [("u", "data:2", "a"), ("u", "data:2", "b")]
    assert result.items == {}


def test_a_list_of_an_items_tags_holds_no_earlier_items(read):
    text = '[{"session": 1, "item": "a", "item_tags": ["x", "y"]}]'
    assert read("sessions", text).items == {"a": (None, {"item_tags": ["x", "y"]})}


def test_an_id_with_a_stray_title_is_mentioned(read):
    rows = "".join(f"{number},Film {number}\n" for number in range(10))
    result = read("items", f"tmdb_id,title\n{rows}3,Third\n")
    assert (len(result.items), result.items["3"][0]) == (10, "Third")
    assert "such as '3', have two titles" in result.notes


def test_a_shops_article_is_the_item_of_its_events(read):
    text = '{"session": 7, "events": [{"aid": 100, "ts": 1710069999993, "type": "clicks"}]}\n'
    result = read("sessions", text, "events.jsonl")
    assert (result.tuples("session", "item"), result.items) == ([("7", "100")], {})
