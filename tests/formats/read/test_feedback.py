import json

import pytest

from recommender.errors import InputError
from tests.formats.samples import M3U, MOMENT, parquet, workbook

SUBJECT = ("item", "attribute", "value", "kind")
ROW = {"user_id": "u", "track_id": "007", "reaction": "Thumbs Down", "time": "2024-07-11 09:07"}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", f"{';'.join(ROW)}\r\n{';'.join(ROW.values())}\r\n".encode("utf-16")),
        ("a.jsonl", json.dumps(ROW)),
        ("a.json", json.dumps({"feedback": [ROW]})),
        ("a.parquet", parquet(**{name: [value] for name, value in ROW.items()})),
        ("a.xlsx", workbook(Sheet=[list(ROW), list(ROW.values())])),
    ],
    ids=lambda each: each if str(each).startswith("a.") else "",
)
def test_every_tabular_format_gives_the_same_row(read, name, content):
    assert read("feedback", content, name).tuples() == [("u", "007", None, None, "dislike", MOMENT)]


def test_common_spellings_of_the_kinds(read):
    words = [
        "LOVE",
        "thumbs_up",
        "👍🏽",
        "Skipped",
        "thumbsDown",
        "not-interested",
        "👎",
        "Blocked",
        "hide",
    ]
    found = read("feedback", "item,type,said\n" + "".join(f"a,track,{w}\n" for w in words))
    assert found.column("kind") == ["like"] * 3 + ["skip"] + ["dislike"] * 3 + ["ban"] * 2


@pytest.mark.parametrize(
    ("text", "options", "rows"),
    [
        (
            "item,attribute,value,kind\na,,,like\n,Genre,Polka,ban\n",
            {},
            [("a", None, None, "like"), (None, "genre", "Polka", "ban")],
        ),
        ("artist,title,kind\nWren,Love,ban\n", {}, [("Wren - Love", None, None, "ban")]),
        ("Artist Name,kind\nWren,ban\n", {}, [(None, "artist", "Wren", "ban")]),
        ("artist,kind\nWren,ban\n", {"item": "artist"}, [("Wren", None, None, "ban")]),
        (
            "genre\nPolka\n",
            {"value": "genre", "every_kind": "ban"},
            [(None, "genre", "Polka", "ban")],
        ),
    ],
)
def test_a_row_is_about_an_item_or_a_value(read, text, options, rows):
    assert read("feedback", text, **options).tuples(*SUBJECT) == rows


def test_a_playlist_can_be_all_likes(read):
    found = read("feedback", M3U, "loved.m3u", every_kind="like")
    assert found.tuples("item", "kind") == [
        ("/m/a b.mp3", "like"),
        ("http://example.org/b", "like"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,kind\na,like\nb,meh\n", r"data.csv, line 3: kind is 'meh', not like, skip"),
        ("item,rating\na,1\n", r"line 2: rating is '1'"),
        ("item,kind\na,unlike\n", r"line 2: kind is 'unlike'"),
        ("item,kind\na,\n", "line 2: kind is empty"),
        ("item,attribute,value,kind\n,artist,,ban\n", "line 2: it needs an item, or else"),
        ("artist,title,kind\nWren,,ban\n", "line 2: it needs an item"),
        ("artist,Lied,kind\nWren,Salt,ban\n", "or --value 'artist' if rows are about artists"),
        ("user,item\nu,a\n", "which column is the kind.*--all ban"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read("feedback", text)
