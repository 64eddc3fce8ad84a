"""The settings of a tour, from the places and from any real visits to them."""

import datetime as dt
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from opening_hours import OpeningHours
from scipy.spatial import KDTree

from recommender.catalogue import Catalogue, as_number
from recommender.cohesion.places import degrees_of, kilometres, on_unit_sphere
from recommender.cohesion.settings import GraphSettings
from recommender.errors import InputError
from recommender.lists.inputs import History
from recommender.tuning.suggestion.choice import Choice, Choices

USUAL_STAY, USUAL_WORTH = 45, 2
LONGEST_USUAL_STAY = 8 * 60
WALK_KMH, DRIVE_KMH, LONGEST_WALK_KM = 3.5, 20, 1.5
MOST_KINDS = 30
LEAST_SESSIONS = 20

# OpenStreetMap's words for places, with the minutes and the worth of a visit.
_SIGHTS = {
    "museum": (90, 8), "zoo": (150, 10), "aquarium": (90, 8), "theme_park": (180, 10),
    "castle": (90, 8), "attraction": (45, 5), "park": (40, 3), "gallery": (30, 2),
    "place_of_worship": (20, 2), "viewpoint": (15, 2), "library": (20, 1), "historic": (10, 0.5),
    "monument": (10, 0.5), "memorial": (10, 0.5), "artwork": (10, 0.5),
}  # fmt: skip
_LODGINGS = ("hotel", "hostel", "guest_house", "motel", "apartment")
_EATERIES = ("cafe", "restaurant", "fast_food", "pub", "bistro")
_SERVICES = ("information", "toilets", "parking", "atm", "bank", "pharmacy", "bar")


def tour_choices(places: Catalogue, history: History | None, *, has_travel: bool) -> Choices:
    """The history numbers items as the catalogue does."""
    coordinates = coordinates_of(places)
    if not (coordinates or has_travel):
        raise InputError("--for tours needs items with lat and lon, or --travel-query.")
    choices, is_placed, centrality = (
        Choices(),
        np.ones(len(places), np.bool_),
        np.zeros(len(places)),
    )
    if coordinates:
        degrees = degrees_of(places, GraphSettings(coordinates=coordinates))
        if not (is_placed := ~np.isnan(degrees[:, 0])).any():
            raise InputError(
                f"--for tours needs places, and no item has {' and '.join(coordinates)}."
            )
        points, middle = on_unit_sphere(degrees), np.median(degrees[is_placed], axis=0)
        centrality = -np.linalg.norm(points - on_unit_sphere(middle[None]), axis=1)
        choices = _zone(middle) | {"graph.coordinates": Choice(coordinates, "")}
        choices |= {} if has_travel else _speed(points[is_placed])
    attribute, kinds = _kinds(places)
    choices |= _start(places, history, kinds, np.where(is_placed, centrality, -np.inf))
    choices |= {
        "tour.days": Choice(1, "planned together, with no sight twice"),
        "tour.date": Choice("tomorrow", "or a date, as in 2027-05-03"),
        "tour.begin": Choice("09:00", ""),
        "tour.minutes": Choice(480, "of each day, with the way back"),
        "paths.time_limit": Choice(10, "seconds of search"),
    }
    sights = sorted(set(kinds) - {"", *_LODGINGS, *_EATERIES, *_SERVICES})
    if hours := _named(places, "opening_hours", "hours"):
        choices["tour.opening_hours"] = Choice(hours, "a visit ends before closing")
    choices |= _stay(places, history, attribute, sights) | _worth(
        places, history, attribute, sights
    )
    return choices | (_by_kind(attribute, kinds) if attribute and sights else {})


def coordinates_of(places: Catalogue) -> list[str] | None:
    north, east = (
        _named(places, "lat", "latitude"),
        _named(places, "lon", "lng", "long", "longitude"),
    )
    return [north, east] if north and east else None


def _named(places: Catalogue, *names: str) -> str | None:
    return next(filter(places.has, names), None)


def _numeric(places: Catalogue, *names: str) -> tuple[str, float] | None:
    """The first of these attributes that holds only numbers, none negative, and their median."""
    for name in filter(places.has, names):
        given = places.mapped(
            name, lambda v: None if v in (None, "") else as_number(v), pa.float64(), asked_by=""
        )
        if len(numbers := np.array(given.drop_null())) and (numbers >= 0).all():
            return name, float(np.median(numbers))
    return None


def _zone(degrees: NDArray[np.float64]) -> Choices:
    """The library of opening hours knows the zone of every place."""
    north, east = degrees.tolist()
    hours = OpeningHours("09:00-10:00", coords=(north, (east + 180) % 360 - 180))
    change = hours.next_change(dt.datetime(2000, 1, 1))  # noqa: DTZ001
    return {"timezone": Choice(str(change.tzinfo), "where the places are")} if change else {}


def _speed(points: NDArray[np.float64]) -> Choices:
    chords = KDTree(points).query(points, [min(2, len(points))])[0]
    if np.median(kilometres(np.ravel(chords))) <= LONGEST_WALK_KM:
        return {"graph.speed_kmh": Choice(WALK_KMH, "in a straight line; streets wind, so a walk")}
    return {"graph.speed_kmh": Choice(DRIVE_KMH, "in a straight line; the places lie far apart")}


def _kinds(places: Catalogue) -> tuple[str | None, list[str]]:
    """The attribute that says what a place is, and each one's value."""
    if name := _named(places, "kind", "category", "theme", "type", "tourism", "amenity"):
        texts = places.mapped(
            name, lambda v: v if isinstance(v, str) else "", pa.string(), asked_by=""
        )
        kinds = pc.utf8_lower(pc.utf8_trim_whitespace(texts)).to_pylist()
        if len(set(kinds)) <= MOST_KINDS:
            return name, kinds
    return None, [""] * len(places)


def _start(
    places: Catalogue, history: History | None, kinds: list[str], centrality: NDArray[np.float64]
) -> Choices:
    if (is_hotel := np.isin(kinds, _LODGINGS) & (centrality > -np.inf)).any():
        start, reason = np.where(is_hotel, centrality, -np.inf).argmax(), "the most central hotel"
    elif history:
        sessions = history.sessions
        firsts = np.bincount(sessions.items[sessions.offsets[:-1]], minlength=len(places))
        start, reason = (
            np.where(centrality > -np.inf, firsts, -1).argmax(),
            "where most visits begin",
        )
    else:
        start, reason = centrality.argmax(), "the most central place"
    title, titles = places.table["title"][start].as_py(), Counter(places.table["title"].to_pylist())
    is_clear = title and titles[title] == 1 and pc.index(places.keys, title).as_py() < 0
    return {
        "tour.start": Choice(title if is_clear else places.key(start), f"{reason}; name your own")
    }


def _stay(
    places: Catalogue, history: History | None, kind: str | None, sights: list[str]
) -> Choices:
    given = _numeric(places, "minutes", "stay", "visit_minutes", "duration")
    if given and given[1] <= LONGEST_USUAL_STAY:
        return {"tour.stay": Choice(given[0], "the attribute with a visit's minutes")}
    choices = {
        "tour.stay": Choice(USUAL_STAY, "a guess at a visit's minutes; or name an attribute")
    }
    if kind and _SIGHTS.keys() & sights:
        minutes = {name: _SIGHTS.get(name, (USUAL_STAY,))[0] for name in sights}
        choices["tour.stay"] = Choice({kind: minutes}, "guesses at a visit's minutes")
    if history and history.sessions.times is not None:
        choices["tour.learn_stay"] = Choice(True, "take it from real visits, where there are some")
    return choices


def _worth(
    places: Catalogue, history: History | None, kind: str | None, sights: list[str]
) -> Choices:
    if history and len(history.sessions) >= LEAST_SESSIONS:
        return {
            "cohesion.measure": Choice(
                "cosine", "a step is worth more if people visit both places"
            ),
            "cohesion.min_support": Choice(1, "for a rare place, one session is the best evidence"),
            "cohesion.min_weight": Choice(0, "every such pair counts"),
            "scores.popularity": Choice(0.6, "the worth of the most visited place"),
            "scores.near_ends": Choice(1, "where those who visit the start or the end also go"),
        }
    if given := _numeric(places, "score", "rating", "worth", "stars"):
        return {"scores.attributes": Choice({given[0]: 1}, "what each place is worth")}
    if kind and _SIGHTS.keys() & sights:
        worth = {name: _SIGHTS.get(name, (0, USUAL_WORTH))[1] for name in sights}
        return {"scores.attributes": Choice({kind: worth}, "guesses at what each is worth")}
    return {}


def _by_kind(attribute: str, kinds: list[str]) -> Choices:
    choices = Choices()
    if eateries := sorted(set(kinds) & set(_EATERIES)):
        lunch = {"where": {attribute: eateries}, "between": "12:00-14:00", "minutes": 60}
        choices["tour.breaks"] = Choice([lunch], "lunch")
    if others := sorted(set(kinds) & {*_LODGINGS, *_SERVICES}):
        choices["rules.where"] = Choice({attribute: {"not": others}}, "these are no sights")
    return choices
