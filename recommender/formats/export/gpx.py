"""GPX 1.1: a waypoint for each place, and a route for each list, or for each day of a trip."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TextIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from recommender.formats.export.places import required_place
from recommender.formats.playlist import Playlist, Step
from recommender.formats.text import printable
from recommender.formats.timetable import Entry, days_of, travel_note

_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="HeavyPath recommender" xmlns="http://www.topografix.com/GPX/1/1">\n'
)


def write_gpx(playlists: Iterable[Playlist], stream: TextIO, names: Sequence[str]) -> None:
    """`names` are those of the attributes that hold latitude and longitude."""
    waypoints: dict[str, str] = {}
    # The schema wants every waypoint before the first route, so the routes wait in a file.
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as routes:
        for playlist in playlists:
            for step in playlist.steps:
                if step.item not in waypoints:
                    waypoints[step.item] = _text(_point("wpt", step, names))
            routes.writelines(map(_text, _routes(playlist, names)))
        stream.writelines([_OPENING, *waypoints.values()])
        routes.seek(0)
        shutil.copyfileobj(routes, stream)
    stream.write("</gpx>\n")


def _routes(playlist: Playlist, names: Sequence[str]) -> Iterator[Element]:
    if not playlist.is_trip:
        route = _filled(Element("rte"), {"name": playlist.title})
        route.extend([_point("rtept", step, names) for step in playlist.steps])
        yield route
    for day in days_of(playlist):
        about = {
            "name": f"{playlist.title}, day {day.number}",
            "desc": f"{day.long_date}. {day.summary} {travel_note(playlist)}".rstrip(),
            "number": str(day.number),
        }
        route = _filled(Element("rte"), about)
        route.extend([_point("rtept", entry.step, names, entry) for entry in day.entries])
        yield route


def _point(tag: str, step: Step, names: Sequence[str], entry: Entry | None = None) -> Element:
    north, east = required_place(step, names, "GPX")
    # The schema has no exponents, and its longitudes stop short of 180.
    lat, lon = (f"{Decimal(repr(each)):f}" for each in (north, -east if east == 180 else east))
    children = {"name": step.name}
    if entry:
        arrival = {"time": f"{entry.stop.arrive_at:%Y-%m-%dT%H:%M:%SZ}"}
        children = arrival | children | {"desc": f"{entry.role.capitalize()}, {entry.hours}"}
    return _filled(Element(tag, lat=lat, lon=lon), children)


def _filled(parent: Element, children: Mapping[str, str]) -> Element:
    for tag, text in children.items():
        SubElement(parent, tag).text = printable(text)  # XML cannot hold control characters
    return parent


def _text(element: Element) -> str:
    indent(element, level=1)
    return f"  {tostring(element, encoding='unicode')}\n"
