import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.formats.read.log import FileLog
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.numbers import Numbers


def numbers(texts, decimal=None, delimiter=";"):
    rows = Rows(pa.table({"x": texts}), range(1, len(texts) + 1), FileLog("file"), delimiter)
    return Numbers("x", decimal).read(rows).tolist()


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["0,125", "1 234,5", "5e-1"], [0.125, 1234.5, 0.5]),
        (["+.5", "\u22122", "\uff11\uff12"], [0.5, -2, 12]),
    ],
)
def test_the_column_shows_its_decimal_mark(texts, expected):
    assert numbers(texts) == expected


@pytest.mark.parametrize(
    ("text", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_a_mark_with_two_readings_is_asked_about(text, point, comma):
    with pytest.raises(InputError, match=r"line 2: .*--decimal"):
        numbers(["7", text])
    assert (numbers([text], "."), numbers([text], ",")) == ([point], [comma])


def test_a_point_between_commas_is_decimal():
    assert numbers(["1.234"], delimiter=",") == [1.234]


def test_mixed_marks_are_not_both_accepted():
    with pytest.raises(InputError, match=r"line 3: x is '0\.5'.*decimal comma"):
        numbers(["0,5", "1,5", "0.5"])


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_read_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert numbers([text]) == [cents / 100]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_floats_keep_every_bit(value):
    assert numbers([repr(value)], delimiter=",") == [value]
