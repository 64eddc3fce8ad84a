"""Extended M3U in UTF-8. An item with no `location` is listed by its key."""

from recommender.formats.locations import as_uri, locations
from recommender.formats.playlist import Playlist
from recommender.formats.text import printable

_UNKNOWN_DURATION = -1


def m3u8_text(playlist: Playlist) -> str:
    lines = ["#EXTM3U", f"#PLAYLIST:{printable(playlist.title)}"]
    for step, location in zip(playlist.steps, locations(playlist), strict=True):
        seconds = round(step.number("duration") or _UNKNOWN_DURATION)
        label = " - ".join(filter(None, (step.text("artist"), step.title or step.item)))
        lines += [f"#EXTINF:{seconds},{printable(label)}", _line(location or step.item)]
    return "\n".join(lines) + "\n"


def _line(location: str) -> str:
    """One line that no player takes for a comment or a directive."""
    if printable(location) != location or location.isspace():
        return as_uri(location)
    return f"./{location}" if location.lstrip().startswith("#") else location
