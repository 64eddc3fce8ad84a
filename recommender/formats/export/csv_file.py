"""CSV: a row for each step, with nothing that a spreadsheet would run as a formula."""

import csv
import json
import re
from collections.abc import Iterable
from typing import Any, TextIO

from recommender.formats.export.json_file import SCHEDULE, list_figures, list_key, step_objects
from recommender.formats.playlist import Playlist
from recommender.formats.text import spell_out_controls

_COLUMNS = (
    *("job", "run_id", "seed_item", "user_key", "rank"),
    *("position", "item", "title", "artist", "album", "step_weight", "support"),
    *("length", "weight", "score", "bound", "ratio", "is_exact", "algorithm", "attributes"),
    *("is_fallback", "session_key", "group_key", "proof_scope"),
    *("label", "because_item", "because_title"),
    *SCHEDULE,
)
# Some spreadsheets also take the full-width signs.
_FORMULA = re.compile("\\s*[-=+@\uff0d\uff1d\uff0b\uff20]|\t")


def write_csv(playlists: Iterable[Playlist], stream: TextIO) -> None:
    # All text is quoted, so a spreadsheet that splits at semicolons finds no formula inside it.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_COLUMNS)
    for playlist in playlists:
        shared = _cells(list_key(playlist) | list_figures(playlist) | {"label": playlist.label})
        for step, fields in zip(playlist.steps, step_objects(playlist), strict=True):
            named = {"artist": step.text("artist"), "album": step.text("album")}
            row = shared | _cells(fields | named)
            writer.writerow([row[column] for column in _COLUMNS])


def _cells(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: _cell(value) for name, value in fields.items()}


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        text = spell_out_controls(value)
        return f"'{text}" if _FORMULA.match(text) else text
    return json.dumps(value) if isinstance(value, dict | bool) else value
