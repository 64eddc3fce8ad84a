"""Extended M3U in UTF-8. An item with no `location` is listed by its key."""

from recommender.formats.locations import as_uri
from recommender.formats.playlist import Playlist, Step
from recommender.formats.text import printable

_UNKNOWN_DURATION = -1


def m3u8_text(playlist: Playlist) -> str:
    lines = ["#EXTM3U", f"#PLAYLIST:{printable(playlist.name)}"]
    for step in playlist.steps:
        seconds = round(step.number("duration") or _UNKNOWN_DURATION)
        label = " - ".join(filter(None, (step.text("artist"), step.title or step.item)))
        lines += [f"#EXTINF:{seconds},{printable(label)}", _location(step)]
    return "\n".join(lines) + "\n"


def _location(step: Step) -> str:
    """One line that no player takes for a comment or a directive."""
    location = step.text("location") or step.item
    if printable(location) != location or location.isspace():
        return as_uri(location)
    return f"./{location}" if location.lstrip().startswith("#") else location
