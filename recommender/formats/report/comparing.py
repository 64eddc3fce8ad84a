"""What two runs' settings say about comparing their lists and figures."""

import json
from collections.abc import Mapping
from typing import Any

Settings = Mapping[str, Any]

_OWNERS = ("paths.per", "paths.group")
_SIZES = ("paths.size", "paths.length")
# Any other key of these sections may change what a weight means, one that is added later too.
_WEIGHING = ("source.", "cohesion.", "graph.", "paths.objective", "paths.aggregate", *_OWNERS)
_ONLY_SELECTING = (
    "source.items_query",
    "source.seeds_query",
    "source.feedback_query",
    "source.url_env",
    "cohesion.min_support",
    "cohesion.min_users",
    "cohesion.min_weight",
    "cohesion.max_neighbours",
    "graph.nearest",
)
# A trip's score is a sum over its stops, so it grows with the time that it has.
_SCORING = ("scores.", "tour.days", "tour.minutes")
_ONLY_TRAVEL = ("graph.", "source.travel_query")


def changed_settings(before: Settings, now: Settings) -> dict[str, tuple[str, str]]:
    return {key: (_shown(before.get(key)), _shown(now.get(key))) for key in _changed(before, now)}


def have_like_owners(before: Settings, now: Settings) -> bool:
    """If not, a seed and a user with the same key would be taken for one owner."""
    return all(before.get(key) == now.get(key) for key in _OWNERS)


def incomparable_by(before: Settings, now: Settings) -> list[str]:
    """The changed keys that put the lists' mean weight, or the trips' score, on another scale."""
    changed = [key for key in _changed(before, now) if key not in _ONLY_SELECTING]
    if ("tour.minutes" in before) != ("tour.minutes" in now):
        return ["[tour]"]
    if "tour.minutes" in now:
        keys = (key for key in changed if key.startswith(_WEIGHING + _SCORING))
        return [key for key in keys if not key.startswith(_ONLY_TRAVEL)]
    adds_other_steps = _size(before) != _size(now) and now.get("paths.aggregate") != "min"
    return [key for key in changed if key.startswith(_WEIGHING + _SIZES * adds_other_steps)]


def _changed(before: Settings, now: Settings) -> list[str]:
    return [key for key in sorted({*before, *now}) if before.get(key) != now.get(key)]


def _size(settings: Settings) -> Any:
    return settings.get("paths.size") or settings.get("paths.length", 0) + 1


def _shown(value: Any) -> str:
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)
