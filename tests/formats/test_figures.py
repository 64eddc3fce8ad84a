import math
from decimal import Decimal

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from recommender.formats.figures import bound_figure, figure, guarantee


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
