"""Numbers as the report's tables, axes and bars show them."""

import math

from recommender.formats.figures import figure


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


def share(part: float, whole: float) -> str:
    """A CSS width."""
    return f"{100 * (part / whole) if whole else 0:.3g}%"
