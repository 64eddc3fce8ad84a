"""A setting with its reason, and what the choices for all uses share."""

from typing import Any, NamedTuple

from recommender.tuning.suggestion.survey import Survey

SIZE = 10
LONGEST_PLAYLIST = 20
MANY_USERS = 100
# Thresholds on `Survey.order_agreement`, where 0.5 is chance.
SOME_ORDER = 0.525
FIRM_ORDER = 0.6
STRICT_ORDER = 0.675
FIXED_ORDER = 0.75


class Choice(NamedTuple):
    value: Any
    reason: str


Choices = dict[str, Choice]  # by dotted key

NO_MIN_WEIGHT = {"cohesion.min_weight": Choice(0, "max_neighbours limits the graph instead")}


def on_order(survey: Survey) -> str:
    return f"pairs keep their order {survey.order_agreement:.0%} of the time"


def section(choices: Choices, name: str) -> dict[str, Any]:
    prefix = f"{name}."
    return {k.removeprefix(prefix): c.value for k, c in choices.items() if k.startswith(prefix)}
