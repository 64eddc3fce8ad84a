"""The words and units of a job's page."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from recommender.formats.figures import figure, guarantee
from recommender.formats.playlist import Playlist
from recommender.formats.report.contents import ItemName, Outline, OwnerKeys
from recommender.lists.audiences.registry import AUDIENCES


@dataclass(frozen=True)
class Terms:
    """`weight` is what a step has, and `total` what a list has. `decisive` marks that step."""

    has_trips: bool
    is_lightest: bool
    list: str
    item: str
    weight: str
    total: str
    unit: str
    decisive: str | None
    support: str
    owner: str | None

    def amount(self, weight: float, score: float) -> str:
        """A list's `total`, with its unit."""
        return figure(score) if self.has_trips else f"{figure(weight)} {self.unit}".rstrip()

    def decisive_steps(self, step_weights: Sequence[float]) -> Sequence[int]:
        """The places, from 0, of the items to which the steps lead that a list is ranked by."""
        least = min(step_weights, default=None) if self.decisive else None
        return [place for place, weight in enumerate(step_weights, 1) if weight == least]


def terms_of(settings: Mapping[str, Any], names: Iterable[ItemName] = ()) -> Terms:
    has_trips = "tour.minutes" in settings
    is_lightest = settings.get("paths.objective") == "lightest"
    aggregate = settings.get("paths.aggregate")
    weight, unit, least = ("cost", "", "cheapest") if is_lightest else ("weight", "", "weakest")
    if "graph.coordinates" in settings and not has_trips and aggregate != "product":
        weight, unit = ("time", "min") if "graph.speed_kmh" in settings else ("distance", "km")
        least = "shortest"
    decisive = f"{least} step" if aggregate == "min" and not has_trips else None
    item = "song" if any(name.artist for name in names) else "item"
    audience = AUDIENCES.get(settings.get("paths.per"))
    return Terms(
        has_trips=has_trips,
        is_lightest=is_lightest,
        list="trip" if has_trips else "list",
        item="place" if has_trips or "graph.coordinates" in settings else item,
        weight=weight,
        total="score" if has_trips else decisive or weight,
        unit=unit,
        decisive=decisive,
        support="link" if "graph.group_by" in settings else "session",
        owner=audience.noun or None if audience else None,
    )


def proof_of(found: Playlist | Outline) -> str:
    scope = " among candidates" if found.proof_scope == "candidates" else ""
    if found.is_exact:
        return f"Proven optimal{scope}"
    if found.is_fallback:
        return "Fallback, with no proof"
    return f"At least {guarantee(found.ratio)} of optimal{scope}" if found.ratio else "No guarantee"


def owner_name(keys: OwnerKeys, names: Mapping[str, ItemName]) -> tuple[str, str]:
    """A name, and what tells it from others of that name. Both are empty if it is everybody."""
    seed, user, session, group = keys
    if seed is not None:
        _, title, artist = names.get(seed, (seed, None, None))
        return title or seed, " · ".join(filter(None, [artist, title and seed]))
    if session is not None:
        return session, f"of {user}" if user else ""
    return user or group or "", ""
