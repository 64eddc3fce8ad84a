"""XSPF version 1. An item's key is the track's `identifier`."""

from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from recommender.formats.locations import as_uri, is_uri
from recommender.formats.playlist import Playlist, Step
from recommender.formats.text import spell_out_controls


def xspf_text(playlist: Playlist) -> str:
    root = Element("playlist", version="1", xmlns="http://xspf.org/ns/0/")
    _add(root, {"title": playlist.name})
    tracks = SubElement(root, "trackList")
    for step in playlist.steps:
        _add(SubElement(tracks, "track"), _track(step))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _track(step: Step) -> dict[str, str | None]:
    """The track's elements, in the order that the schema asks for."""
    key_uri = as_uri(step.item) if is_uri(step.item) else None
    location, seconds = step.text("location"), step.number("duration")
    return {
        "location": as_uri(location) if location else key_uri,
        "identifier": key_uri or quote(step.item),
        "title": step.title or step.item,
        "creator": step.text("artist"),
        "album": step.text("album"),
        "duration": f"{seconds * 1000:.0f}" if seconds and seconds > 0 else None,
    }


def _add(parent: Element, children: dict[str, str | None]) -> None:
    for tag, text in children.items():
        if text:  # XML cannot hold control characters, even escaped
            SubElement(parent, tag).text = spell_out_controls(text)
