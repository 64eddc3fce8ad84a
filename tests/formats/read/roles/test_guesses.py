"""A guess that would lose data stops, the advice works, and files that only look alike pass."""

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
    ],
)
def test_an_item_may_be_described_twice(read, text):
    assert [title for title, _ in read("items", text).items.values()] == ["Up"]


@pytest.mark.parametrize(
    ("text", "other"),
    [
        (DIARY, "Watched Date"),
        ("item,created_at,Besuch\na,2024-01-02,2020-01-01\nb,2024-01-03,2019-01-01\n", "Besuch"),
        ("item,ts,viewed_at\na,1700000000,1500000000\nb,1700000001,1400000000\n", "viewed_at"),
    ],
)
def test_two_likely_times_are_asked_about(read, text, other):
    stop = refusal(read, "sessions", text, "hold different times")
    assert advised(stop) == {"time": other}
    assert read("sessions", text, **advised(stop), item="2").rows[0]["time"].year < 2023
    assert read("sessions", text, **advised(stop, 1), item="2").rows[0]["time"].year >= 2023


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("watched_at", ["2024-01-02 20:00", "2024-01-03 21:00", "2024-01-04 22:00"]),
        ("release_date", ["1999-01-01", "1998-01-01", "1997-01-01"]),
        ("premiere", ["1999-01-01", "1998-01-01", "1999-01-01"]),
        ("joined", ["1999-01-01", "1999-01-01", "1998-01-01"]),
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
