"""GeoJSON (RFC 7946): a line for each list, or each day of a trip, then a point for each stop."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

from recommender.formats.export.json_file import (
    list_figures,
    list_key,
    step_objects,
    trip_fields,
    write_array,
)
from recommender.formats.export.places import required_place
from recommender.formats.playlist import Playlist, Step
from recommender.formats.timetable import days_of


def write_geojson(playlists: Iterable[Playlist], stream: TextIO, names: Sequence[str]) -> None:
    """`names` are those of the attributes that hold latitude and longitude."""
    stream.write('{"type": "FeatureCollection", "features": ')
    write_array((each for playlist in playlists for each in _features(playlist, names)), stream)
    stream.write("}\n")


def _features(playlist: Playlist, names: Sequence[str]) -> Iterator[dict[str, Any]]:
    key = list_key(playlist)
    for name, steps, schedule in _lines(playlist):
        points, items = [_coordinates(step, names) for step in steps], [step.item for step in steps]
        route = {"name": name, **key, "items": items, **list_figures(playlist), **schedule}
        # A line needs two positions, and a day may have one stop.
        yield _feature("LineString", points if len(points) > 1 else points * 2, route)
    for step, fields in zip(playlist.steps, step_objects(playlist), strict=True):
        yield _feature("Point", _coordinates(step, names), {"name": step.name, **key, **fields})


def _lines(playlist: Playlist) -> Iterator[tuple[str, Sequence[Step], dict[str, Any]]]:
    if not playlist.is_trip:
        yield playlist.title, playlist.steps, {}
    for day in days_of(playlist):
        schedule = {"day": day.number, "date": day.date.isoformat(), **trip_fields(playlist)}
        yield f"{playlist.title}, day {day.number}", [each.step for each in day.entries], schedule


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _coordinates(step: Step, names: Sequence[str]) -> list[float]:
    return list(reversed(required_place(step, names, "GeoJSON")))
