"""Apple's "Media Services information". Its play activity has a row for each player event."""

from dataclasses import replace

import pyarrow as pa

from recommender.formats.read.arrays import Mask, matches
from recommender.formats.read.rows import Rows
from recommender.formats.read.services.service import Service, has, lacks, says, text

_TITLE = "Song Name|Content Name"


def _is_other_event(rows: Rows) -> Mask:
    """Such as the start of a play, whose end has a row too, or the jump of a seek."""
    is_end = matches(text(rows, "Event Type").fill_null("PLAY_END"), "(?i)PLAY_END")
    is_seek = matches(text(rows, "End Reason Type"), "SCRUB_END")
    return ~is_end | is_seek | lacks("title")(rows)


def _was_skipped(rows: Rows) -> pa.Array:
    return pa.array(matches(text(rows, "End Reason Type"), "TRACK_SKIPPED_.*")).cast(pa.string())


ACTIVITY = Service(
    "Apple Music's play activity",
    signature=("Event Start Timestamp", "Play Duration Milliseconds", _TITLE),
    fields={
        "artist": "Artist Name",  # "Container Artist Name" is that of the page or station
        "title": _TITLE,
        "album": "Album Name|Container Album Name",
        "genre": "Genre",
        "duration_ms": "Media Duration In Milliseconds",
        "time": "Event Start Timestamp|Event End Timestamp|Event Received Timestamp",
        "ms_played": "Play Duration Milliseconds",
        "skipped": _was_skipped,
    },
    no_plays={
        "other event": _is_other_event,
        "private play": says("Use Listening History", "(?i)false|0"),
    },
    accepts=lambda rows: bool(has("Artist Name")(rows).any()),
)
# Newer exports name no artist. The library, if it is there, gives it by album and title.
ACTIVITY_WITHOUT_ARTISTS = replace(
    ACTIVITY,
    name="Apple Music's play activity, which names no artists",
    fields={**ACTIVITY.fields, "album": lambda rows: text(rows, "Album Name|Container Album Name")},
    accepts=lambda _rows: True,
    key=("album", "title"),
)
LIBRARY = Service(
    "Apple Music's library",
    signature=("Title", "Artist", "Album"),
    fields={"artist": "Artist", "album": "Album", "title": "Title", "genre": "Genre"},
    key=("album", "title"),
    file="Apple Music Library Tracks.json",
)
