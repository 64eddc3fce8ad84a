import math
from decimal import Decimal

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from recommender.formats.report.numbers import bound_figure, column, duration, figure, guarantee


@given(st.floats(0, 1))
@example(0.99996)
@example(1.0)
def test_a_guarantee_is_never_rounded_up_nor_optimal(ratio):
    shown = Decimal(guarantee(ratio).removesuffix("%")) / 100
    assert ratio - 0.00101 < float(shown) <= min(ratio, 0.999)


@given(st.floats(-1e300, 1e300), st.booleans())
def test_a_rounded_bound_is_still_a_bound(bound, is_lower):
    shown = float(bound_figure(bound, is_lower=is_lower).replace(",", ""))
    assert shown <= bound if is_lower else shown >= bound
    assert shown == pytest.approx(bound, rel=1.1e-3)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.5, "0.5"), (3.30004, "3.300"), (2_752_240, "2,752,240"), (1.5e-9, "1.5e-9")],
)
def test_figures(value, text):
    assert figure(value) == text


def test_infinity_has_a_sign_of_its_own():
    assert figure(math.inf) == "∞"


def test_a_column_lines_up_but_shows_no_small_value_as_zero():
    assert [column(value, 25) for value in (25, 3, 0.004)] == ["25.0", "3.0", "0.004"]


def test_durations():
    shown = ["12 ms", "1.5 s", "1 min 0 s", "2 h 1 min"]
    assert [duration(seconds) for seconds in (0.012, 1.5, 59.99, 7_260)] == shown
