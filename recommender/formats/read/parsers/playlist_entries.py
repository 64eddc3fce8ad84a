"""What the playlist formats share: one record for each entry, keyed by where its file is."""

import posixpath
import re
from collections.abc import Mapping
from urllib.parse import unquote

from recommender.formats.locations import is_uri
from recommender.formats.read.files.sources import Source
from recommender.formats.read.parsers.records import Cell
from recommender.formats.read.rows import KEY_SEPARATOR

_LOCAL_URI = re.compile(r"file:(?://(?:localhost)?(?=/))?(?:/(?=[a-z]:))?", re.IGNORECASE)
_ABSOLUTE = re.compile(r"[/\\~]|[A-Za-z]:")


def entry(
    source: Source,
    location: str | None,
    details: Mapping[str, str | None],
    identifier: str | None = None,
) -> dict[str, Cell]:
    """An entry's fields. The same file has the same key, whether named by path or by URI."""
    if location is None:
        artist, title = details.get("artist"), details.get("title")
        key = f"{artist}{KEY_SEPARATOR}{title}" if artist and title else title
        return {"item": identifier or key, **details, "location": None}
    folder = str(source.path.parent)
    if folder != "." and not is_uri(location) and not _ABSOLUTE.match(location):
        # Two albums' playlists can both list "01.mp3".
        location = posixpath.normpath(posixpath.join(folder, location.replace("\\", "/")))
    if local := _LOCAL_URI.match(location):
        key = unquote(location[local.end() :])
    else:
        key = location if is_uri(location) else location.replace("\\", "/").removeprefix("./")
    return {"item": key, **details, "location": location}
