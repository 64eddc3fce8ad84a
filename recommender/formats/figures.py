"""Numbers for people. Whatever is a promise is rounded so that it stays true."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal


def figure(value: float, digits: int = 4, rounding: str = ROUND_HALF_EVEN) -> str:
    """`digits` significant digits, or more to keep all those before the point.

    Zeros at the end stay only where the value was rounded: 0.5, but 3.300 for 3.30004.
    """
    if not math.isfinite(value):
        return "∞"
    exact = Decimal(repr(float(value)))
    is_plain = not value or 1e-4 <= abs(value) < 1e12
    precision = max(digits, exact.adjusted() + 1) if is_plain else digits
    rounded = Context(precision, rounding).plus(exact.normalize())
    return f"{rounded:,f}" if is_plain else f"{rounded:e}"


def bound_figure(bound: float, digits: int = 4, *, is_lower: bool) -> str:
    return figure(bound, digits, ROUND_FLOOR if is_lower else ROUND_CEILING)


def guarantee(ratio: float) -> str:
    """The ratio of a list that is not proven optimal: rounded down, and never 100%."""
    return f"{min(math.floor(Decimal(repr(float(ratio))) * 1000), 999) / 10:g}%"


def column(value: float, largest: float) -> str:
    """With as many decimals as give `largest` three digits, so that a column lines up."""
    if not 1e-3 <= largest < 1e9 or 0 < value < largest / 100:
        return figure(value, 3)
    return f"{value:,.{max(0, 2 - math.floor(math.log10(largest)))}f}"


def compact(count: float) -> str:
    """A short label for an axis, as in 20k."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(count) < size * 1000:
            return f"{count / size:g}{suffix}"
    return f"{count:g}"


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.0f} ms"
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def hours_and_minutes(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return " ".join([f"{hours} h"] * bool(hours) + [f"{rest} min"] * bool(rest or not hours))


def share(part: float, whole: float) -> str:
    """A CSS width."""
    return f"{100 * (part / whole) if whole else 0:.3g}%"
