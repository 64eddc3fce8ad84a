import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from recommender.formats.text import printable


def test_escapes_and_overrides_are_spelt_out():
    assert printable("\x1b[31mred\x9b\u202egpj.exe") == r"\x1b[31mred\x9b\u202egpj.exe"


def test_ordinary_text_is_left_alone():
    text = "Björk — 坂本龍一 👩\u200d🎨 [bold] <b> =1"
    assert printable(text) == text


@given(st.text(st.characters(max_codepoint=0x2100)))
def test_any_text_becomes_one_line_without_controls(text):
    result = printable(text)
    assert len(result.splitlines()) <= 1
    assert not any(unicodedata.category(character) == "Cc" for character in result)
