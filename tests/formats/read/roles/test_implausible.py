"""A guess that would leave nonsense stops, and the advice gives the right result."""

import re
import shlex

import pytest

from recommender.errors import InputError

HISTORY = "artist,title,heard\nA,x,2024-01-01 10:00\nB,y,2024-01-01 10:04\nA,x,2024-01-01 10:08\n"


@pytest.mark.parametrize(
    ("text", "options", "advice", "items"),
    [
        ("user,artist,Content Name\nu,A,x\nu,A,y\n", {}, r"or (--item .*) for", ["A - x", "A - y"]),
        ("user,artist,Content Name\nu,A,x\nu,A,y\n", {}, r"Pass (.*) for artists", ["A", "A"]),
        (HISTORY, {}, r"Pass (--time \S+),", ["A - x", "B - y", "A - x"]),
        (HISTORY, {"session": "none"}, r"(--time none)", ["A - x", "B - y", "A - x"]),
        ("a^b\nc^d\n", {"header": False}, r"(--item 1)", ["a^b", "c^d"]),
    ],
)
def test_the_advice_leads_somewhere(read, text, options, advice, items):
    with pytest.raises(InputError, match=advice) as refusal:
        read("sessions", text, **options)
    words = shlex.split(re.search(advice, str(refusal.value))[1])
    flags = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert read("sessions", text, **options, **flags).column("item") == items


@pytest.mark.parametrize(("mark", "flag"), [("^", "^"), ("~~", "~~"), (" ", "space")])
def test_whole_lines_are_not_taken_for_keys(read, mark, flag):
    text = "1,10,5\n2,11,4\n".replace(",", mark)
    with pytest.raises(InputError, match=f"whole lines .*--delimiter '?{re.escape(flag)}"):
        read("sessions", text, header=False)
    result = read("sessions", text, delimiter=flag, user="1", item="2")
    assert result.tuples("user", "item") == [("1", "10"), ("2", "11")]


@pytest.mark.parametrize("options", [{}, {"item": "track"}])
def test_a_piece_of_json_is_never_a_key(read, options):
    with pytest.raises(InputError, match="track holds pieces of JSON"):
        read("sessions", 'user,track\nu,"{""id"": 1}"\n', **options)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("user,artist,plays\nu,A,3\n", ["A"]),
        ("item\nspotify:track:a\nspotify:track:b\n", ["spotify:track:a", "spotify:track:b"]),
        ("title,modified\nx,2024-01-01 10:00\ny,2024-01-01 10:04\n", ["x", "y"]),
    ],
)
def test_plausible_files_of_the_same_shapes_pass(read, text, items):
    assert read("sessions", text).column("item") == items
