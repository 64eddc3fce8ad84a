"""A part of the page, and the Markdown it is written in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from benchmarks.search.plots import Plot
from benchmarks.search.trial import Outcome


@dataclass(frozen=True)
class Section:
    """`blocks` are paragraphs, tables and plots, in order. `findings` open the page."""

    title: str
    blocks: list[str | Plot]
    findings: list[str] = field(default_factory=list)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 0.001 else f"{value:.5f}"


def best_weight(outcome: Outcome) -> str:
    return f"{outcome.weights[0]:.8g}" if outcome.weights else "none"


def known_weight(weight: float | None) -> str:
    return "" if weight is None else f"{weight:.8g}"


def yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"
