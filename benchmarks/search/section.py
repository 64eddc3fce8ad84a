"""A part of the page, and the Markdown it is written in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from benchmarks.search.plots import Plot
from benchmarks.search.trial import Outcome


class Target(NamedTuple):
    goal: str
    measured: str
    is_met: bool


@dataclass(frozen=True)
class Section:
    """`blocks` are paragraphs, tables and plots, in order."""

    title: str
    blocks: list[str | Plot]
    targets: list[Target] = field(default_factory=list)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 0.001 else f"{value:.5f}"


def best_weight(outcome: Outcome) -> str:
    return f"{outcome.weights[0]:.8g}" if outcome.weights else "none"


def yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"
