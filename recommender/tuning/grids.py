"""The settings that `tune` searches, and the values that it tries for each."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from recommender.lists.settings import WeighedListSettings
from recommender.tuning.evaluation.experiment import is_tried_from_seeds, tried_as
from recommender.tuning.options import Use
from recommender.tuning.suggestion.survey import Survey
from recommender.tuning.suggestion.weighing import weighing_for

Overrides = dict[str, Any]


class Grid(NamedTuple):
    """A key's values, ascending. `changes_ranking`: the key affects which items are nearest."""

    values: Sequence[Any]
    changes_ranking: bool = True


_WINDOW = Grid([3, 5, 10, 20, 40])
_DAMPING = Grid([0, 0.1, 0.2, 0.3])
_TRANSITION = {
    "cohesion.reverse": Grid([0, 0.1, 0.3, 0.5, 0.7, 1]),
    "cohesion.smoothing": Grid([0, 2, 5, 10, 20, 50]),
    "cohesion.decay": Grid([0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1]),
    "cohesion.window": _WINDOW,
    "cohesion.damping": _DAMPING,
    "cohesion.shrink": Grid([0, 20, 50, 150], changes_ranking=False),
}
_SLIM = {
    "cohesion.shrink": Grid([0, 20, 50, 100, 200, 400, 800]),
    "cohesion.damping": _DAMPING,
    "cohesion.max_neighbours": Grid([100, 200, 400]),
    "cohesion.min_support": Grid([1, 2, 3]),
}
_OVERLAP = {"cohesion.shrink": Grid([0, 5, 20, 50, 150, 400]), "cohesion.window": _WINDOW}
_PERSONAL = {
    "personal.decay": Grid([0.7, 0.8, 0.9, 0.95, 0.98, 1]),
    "personal.memory": Grid([20, 50, 200]),
}
_NEXT = {
    "next.repeat_bonus": Grid([0, 0.005, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.6, 1.2]),
    "next.decay": Grid([0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1]),
    "next.memory": Grid([3, 5, 10, 20]),
}
_SCORES = {
    "scores.closeness": Grid([1, 2, 4, 6, 10, 16, 25, 40, 64], changes_ranking=False),
    "scores.discount": Grid([0.8, 0.9, 0.95, 1], changes_ranking=False),
}
_USES: dict[str | None, Use] = {"user": "mixes", "session": "continuation", "request": "next"}


def grids(settings: WeighedListSettings, survey: Survey) -> dict[str, Grid]:
    """The keys to tune. Rules, sizes and `new_share` are the user's choice, and are left alone."""
    measure = settings.cohesion.measure
    found = dict({"transition": _TRANSITION, "slim": _SLIM}.get(measure, _OVERLAP))
    if not survey.has_playing_order:
        found.pop("cohesion.window", None)
    if (days := survey.span.days) >= 32:
        half_lives = [timedelta(days=days // part) for part in (32, 16, 8, 4, 2, 1)]
        found["cohesion.half_life"] = Grid(half_lives)
    if not settings.paths.makes_lists:
        return _NEXT | found
    # Trials from seeds would favour a low shrink, and the job's own lists would then be chains of
    # rare items.
    if is_tried_from_seeds(settings):
        del found["cohesion.shrink"]
        return found
    found = (_PERSONAL if tried_as(settings).reads_plays else {}) | found
    # Only the scores can be tried without fitting a ranker again, so then they go first.
    return _SCORES | found if settings.scores.ranker else found | _SCORES


def first_move(settings: WeighedListSettings, survey: Survey) -> Overrides:
    """Switch to the measure that `init` would choose, with all its settings at once.

    Changing one key at a time would not get there.
    """
    if is_tried_from_seeds(settings):
        return {}
    choices = weighing_for(survey, _USES.get(settings.paths.per, "radio"))
    if choices["cohesion.measure"].value == settings.cohesion.measure:
        return {}
    return {key: choice.value for key, choice in choices.items()}


def next_values(values: Sequence[Any], current: Any) -> list[list[Any]]:
    """The values upwards, and those downwards. From an unset key, both start in the middle."""
    if current is None:
        return [
            list(reversed(values[: len(values) // 2 + 1])),
            list(values[len(values) // 2 + 1 :]),
        ]
    return [[v for v in values if v > current], [v for v in reversed(values) if v < current]]
