"""Exportify's `Artist Name(s)`, split into artists only where that is certain."""

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.json_text import json_lists, json_strings

_SEVERAL = ("artistnames", "artists")
_ESCAPED_COMMA, _STAND_IN = "\\,", "\x1f"


def artists_json(rows: Rows, column: str) -> pa.Array:
    """A name, or an array of names.

    Semicolons always separate. A comma may be part of a name ("Tyler, The Creator"), so commas
    separate only where that gives as many names as the row has artist ids.
    """
    text = rows.text(column)
    if names.plain(column) not in _SEVERAL:
        return json_strings(text)
    plain = pc.replace_substring(text, _ESCAPED_COMMA, ",")
    artists = pc.split_pattern(plain, ";")
    if ids := names.find(rows.names, names.ARTIST_KEYS):
        expected = pc.add(pc.count_substring(rows.text(ids), ","), 1)
        split = pc.split_pattern(pc.replace_substring(text, _ESCAPED_COMMA, _STAND_IN), ",")
        restored = pc.replace_substring(split.values, _STAND_IN, ",")
        fits = pc.equal(pc.list_value_length(split), expected).fill_null(False)
        artists = pc.if_else(fits, pa.ListArray.from_arrays(split.offsets, restored), artists)
    return json_lists(artists)
