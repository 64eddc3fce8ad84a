"""XSPF version 1. An item's key is the track's `identifier`."""

from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from recommender.formats.locations import as_uri, is_uri, locations
from recommender.formats.playlist import Playlist, Step
from recommender.formats.text import spell_out_controls


def xspf_text(playlist: Playlist) -> str:
    root = Element("playlist", version="1", xmlns="http://xspf.org/ns/0/")
    _add(root, {"title": spell_out_controls(playlist.title)})
    listed = SubElement(root, "trackList")
    for track in tracks(playlist):
        _add(SubElement(listed, "track"), track)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def tracks(playlist: Playlist) -> list[dict[str, str]]:
    """Each track's elements, in the order that the schema asks for."""
    return list(map(_track, playlist.steps, locations(playlist)))


def _track(step: Step, location: str | None) -> dict[str, str]:
    key_uri = as_uri(step.item) if is_uri(step.item) else None
    seconds = step.number("duration")
    elements = {
        "location": as_uri(location) if location else key_uri,
        "identifier": key_uri or quote(step.item),
        "title": step.title or step.item,
        "creator": step.text("artist"),
        "album": step.text("album"),
        "duration": f"{seconds * 1000:.0f}" if seconds and 0 < seconds < 1e15 else None,
    }
    # XML cannot hold control characters, even escaped.
    return {name: spell_out_controls(text) for name, text in elements.items() if text}


def _add(parent: Element, children: dict[str, str]) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = text
