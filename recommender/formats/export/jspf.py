"""JSPF: XSPF's fields in JSON."""

import json

from recommender.formats.export.xspf import tracks
from recommender.formats.playlist import Playlist
from recommender.formats.text import spell_out_controls


def jspf_text(playlist: Playlist) -> str:
    listed = [
        {name: _value(name, text) for name, text in each.items()} for each in tracks(playlist)
    ]
    document = {"playlist": {"title": spell_out_controls(playlist.name), "track": listed}}
    return json.dumps(document, ensure_ascii=False, indent=2) + "\n"


def _value(name: str, text: str) -> object:
    if name == "duration":
        return int(text)
    return [text] if name in ("location", "identifier") else text
