"""Scorecards for the terminal."""

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

from recommender.cli.output import print_table

if TYPE_CHECKING:
    from recommender.lists.evaluation.estimate import Estimate
    from recommender.lists.evaluation.judge import Scorecard


def print_scorecards(cards: Sequence["Scorecard"]) -> None:
    _, *metrics = (field.name for field in fields(cards[0]))
    rows = (
        [name.replace("_", " "), *(figure(getattr(c, name)) for c in cards)] for name in metrics
    )
    print_table(["", *(card.method for card in cards)], (row for row in rows if any(row[1:])))


def figure(estimate: "Estimate | None", digits: int = 3) -> str | None:
    if estimate is None:
        return None
    margin = "" if estimate.margin is None else f" ±{estimate.margin:.{digits}f}"
    return f"{estimate.value:.{digits}f}{margin}"
