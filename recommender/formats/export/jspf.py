"""JSPF: XSPF's fields in JSON, with what ListenBrainz asks of a playlist."""

import json
import re

from recommender.formats.export.xspf import tracks
from recommender.formats.playlist import Playlist, Step
from recommender.formats.text import spell_out_controls

_EXTENSION = {"https://musicbrainz.org/doc/jspf#playlist": {"public": False}}
_RECORDING_ATTRIBUTES = ("recording_mbid", "musicbrainz_id")
_MBID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def jspf_text(playlist: Playlist) -> str:
    listed = list(map(_track, playlist.steps, tracks(playlist)))
    fields = {"title": spell_out_controls(playlist.title), "extension": _EXTENSION, "track": listed}
    return json.dumps({"playlist": fields}, ensure_ascii=False, indent=2) + "\n"


def _track(step: Step, elements: dict[str, str]) -> dict[str, object]:
    track: dict[str, object] = {name: _value(name, text) for name, text in elements.items()}
    ids = ((step.text(name) or "").lower() for name in _RECORDING_ATTRIBUTES)
    if mbid := next(filter(_MBID.fullmatch, ids), None):
        track["identifier"] = [elements["identifier"], f"https://musicbrainz.org/recording/{mbid}"]
    return track


def _value(name: str, text: str) -> object:
    if name == "duration":
        return int(text)
    return [text] if name in ("location", "identifier") else text
