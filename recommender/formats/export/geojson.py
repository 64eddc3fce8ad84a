"""GeoJSON (RFC 7946): a line for each list, followed by a point for each of its stops."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

from recommender.errors import InputError
from recommender.formats.export.json_file import list_figures, list_key, step_fields, write_array
from recommender.formats.playlist import Playlist, Step


def write_geojson(playlists: Iterable[Playlist], stream: TextIO, names: Sequence[str]) -> None:
    """`names` are those of the attributes that hold latitude and longitude."""
    stream.write('{"type": "FeatureCollection", "features": ')
    write_array((each for playlist in playlists for each in _features(playlist, names)), stream)
    stream.write("}\n")


def _features(playlist: Playlist, names: Sequence[str]) -> Iterator[dict[str, Any]]:
    points = [_coordinates(step, names) for step in playlist.steps]
    key, items = list_key(playlist), [step.item for step in playlist.steps]
    route = {"name": playlist.title, **key, "items": items, **list_figures(playlist)}
    yield _feature("LineString", points, route)
    for position, (step, point) in enumerate(zip(playlist.steps, points, strict=True), 1):
        stop = {"name": step.title or step.item, **key, **step_fields(step, position)}
        yield _feature("Point", point, stop)


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _coordinates(step: Step, names: Sequence[str]) -> list[float]:
    place = step.place(*names)
    if place is None:
        raise InputError(
            f"GeoJSON needs the attributes {' and '.join(names)}, in degrees, but item"
            f" {step.item!r} lacks them. Import the places' coordinates with"
            " `recommender import items`."
        )
    return list(reversed(place))
