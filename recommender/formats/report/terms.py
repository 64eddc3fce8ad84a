"""The words that fit a job: playlists have weights and sessions, itineraries have distances."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Terms:
    is_lightest: bool
    weight: str
    unit: str
    support: str
    owner: str | None


def terms_of(settings: Mapping[str, Any]) -> Terms:
    is_lightest = settings.get("paths.objective") == "lightest"
    weight, unit = "cost" if is_lightest else "weight", ""
    if "graph.coordinates" in settings and settings.get("paths.aggregate") != "product":
        weight, unit = ("time", "min") if "graph.speed_kmh" in settings else ("distance", "km")
    support = "link" if "graph.group_by" in settings else "session"
    owner = {"item": "seed", "user": "user"}.get(settings.get("paths.per", ""))
    return Terms(is_lightest, weight, unit, support, owner)
