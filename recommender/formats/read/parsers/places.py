"""Places from GeoJSON's features and GPX's points, each with a key, a title and a position."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from recommender.formats.read import names
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.records import Cell, Placed, gather
from recommender.formats.read.parsers.xspf import parse_xml, xml_text
from recommender.formats.read.rows import Rows

_OWNER = re.compile(r"(?i)^(properties\.)?(location\.|place\.)?")  # paths to a place's name


def read_gpx(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    """Waypoints and the points of routes. Those of a recorded track are no places."""
    root = parse_xml(xml_text(source, options, log), log)
    log.unit = "point"
    log.left_out += Counter("track point" for _ in root.iterfind(".//{*}trkpt"))
    records = (
        {"lat": point.get("lat"), "lon": point.get("lon")}
        | {each.tag.rpartition("}")[2]: (each.text or "").strip() for each in point}
        for point in (*root.iterfind("{*}wpt"), *root.iterfind("{*}rte/{*}rtept"))
    )
    return gather(keyed_places(enumerate(records, 1), source, options), log)


def feature_fields(feature: Any, keeps_paths: bool, log: FileLog) -> Any:
    """A feature's id, position and properties. With `keeps_paths` those stay in `properties`."""
    if not isinstance(feature, dict):
        return feature
    properties = feature if keeps_paths else feature.get("properties")
    fields = properties if isinstance(properties, dict) else {}
    own = {"id": feature["id"]} if feature.get("id") else {}
    if points := list(_points(feature.get("geometry"))):
        if len(points) > 1:
            log.note("A line or an area is placed at the middle of its bounds.")
            with suppress(ValueError):  # it is then a bad row, as any position that is no number
                axes = ([*map(float, axis)] for axis in zip(*points, strict=True))
                points = [[f"{(min(axis) + max(axis)) / 2:.7f}" for axis in axes]]
        own["lon"], own["lat"] = points[0]
    return own | fields | own  # the feature's own come first, and no property overrides them


def _points(value: Any) -> Iterator[list[str]]:
    """A geometry's positions, as longitude and latitude."""
    if isinstance(value, dict):
        yield from _points(value.get("coordinates") or value.get("geometries"))
    elif isinstance(value, list) and [*map(type, value[:2])] == [str, str]:
        yield value[:2]
    elif isinstance(value, list):
        for each in value:
            yield from _points(each)


def keyed_places(
    records: Iterable[Placed], source: Source, options: ReadOptions
) -> Sequence[Placed]:
    """A place's key is its id, or else its name, with its position if the name is not unique."""
    places = [(number, _regular(fields, options)) for number, fields in records]
    if options.item:
        return places
    spots = [_spot(place) or f"{source.path.stem} {number}" for number, place in places]
    titles = [str(place["title"] or "") for _, place in places]
    namesakes = Counter(title for title, _ in {*zip(titles, spots, strict=True)})
    for (_, place), title, spot in zip(places, titles, spots, strict=True):
        name = title if namesakes[title] == 1 else title and f"{title} ({spot})"
        own = names.find(place, (*names.ITEM_ID, "id"))
        place["place_id"] = place.pop(own) if own else name or spot
    return places


def _regular(fields: Mapping[str, Cell], options: ReadOptions) -> dict[str, Cell]:
    """With the name as `title`, and without the 0, 0 that maps write for no position."""
    place: dict[str, Cell] = {name: cell for name, cell in fields.items() if cell}
    paths = {_OWNER.sub("", name): name for name in sorted(place, key=len, reverse=True)}
    path = paths.get(names.find(paths, (*names.TITLE, "businessname")) or "", "")
    stays = path in (options.item, options.title) or path.startswith("properties.")
    place["title"] = place.get(path) if stays else place.pop(path, None)
    if not f"{place.get('lat', 1)}{place.get('lon', 1)}".strip("-0."):
        del place["lat"], place["lon"]
    return place


def _spot(place: Mapping[str, Cell]) -> str | None:
    if "lat" in place and "lon" in place:
        return f"{place['lat']}, {place['lon']}"
    return next((str(cell) for name, cell in place.items() if name.lower().endswith("url")), None)
