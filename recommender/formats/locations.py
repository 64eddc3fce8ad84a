"""An item's `location` is a URI or a file's path. M3U takes either; XSPF and JSPF only a URI."""

import re
from urllib.parse import quote, unquote

from recommender.formats.playlist import Playlist, Step

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:\S")  # one letter would be a Windows drive
_LOCAL_URI = re.compile(r"file:(?://(?:localhost)?(?=/))?(?:/(?=[a-z]:))?", re.IGNORECASE)
_DRIVE = re.compile(r"[A-Za-z]:/")
_URI_PARTS = re.compile(r"(?s)([^:]+:(?://(?:[^/?#@\[\]]*@)?\[[0-9A-Fa-f:.]+\])?)([^#]*)(#?)(.*)")
_STRAY_PERCENT = re.compile(r"%(?![0-9A-Fa-f]{2})")
_IN_PATH = "%/:@!$&'()*+,;="
_ENCODED = re.compile(r"(?:[!-$&-\[\]-~]|%[0-9A-Fa-f]{2})+")  # ASCII, less space, backslash and %
_SPOTIFY_LINK = re.compile(r"spotify:\w+:|https?://(open|api)\.spotify\.com/")
_SPOTIFY_ID = re.compile(r"[0-9A-Za-z]{22}")
_SPOTIFY_TRACK = re.compile(
    r"(?:spotify:track:|https?://open\.spotify\.com/(?:intl-\w+/)?track/)(\w+)(?:\?.*)?"
)
_SPOTIFY_ATTRIBUTES = ("spotify_track_uri", "spotify_uri", "track_uri", "uri", "spotify_id")


def is_uri(location: str) -> bool:
    return _SCHEME.match(location) is not None


def is_relative(location: str) -> bool:
    return not (is_uri(location) or location.startswith("/") or _DRIVE.match(location))


def local_path(location: str) -> str | None:
    """The path that a `file:` URI stands for."""
    local = _LOCAL_URI.match(location)
    return unquote(location[local.end() :]) if local else None


def is_encoded_path(path: str) -> bool:
    """Whether percent-encoding UTF-8 can have given this text."""
    return _ENCODED.fullmatch(path) is not None and "\ufffd" not in unquote(path)


def as_uri(location: str) -> str:
    """The location as a valid URI (RFC 3986); a relative path becomes a relative one."""
    if is_uri(location) and (parts := _URI_PARTS.fullmatch(_STRAY_PERCENT.sub("%25", location))):
        start, rest, mark, fragment = parts.groups()
        start = quote(start, safe=f"{_IN_PATH}[]")  # brackets may enclose an IPv6 host
        if start.lower().startswith("file:"):  # there, ? and # are part of the file's name
            return start + quote(rest + mark + fragment, safe=_IN_PATH)
        return start + mark.join(quote(each, safe=f"{_IN_PATH}?") for each in (rest, fragment))
    path = location.replace("\\", "/")
    if _DRIVE.match(path):
        return f"file:///{path[:2]}{quote(path[2:])}"
    if path.startswith("//"):  # a Windows share
        return f"file:{quote(path)}"
    return f"file://{quote(path)}" if path.startswith("/") else quote(path)


def locations(playlist: Playlist) -> list[str | None]:
    """Where a player finds each step: its `location`, or else its track on Spotify."""
    return [step.text("location") or _spotify_uri(step) for step in playlist.steps]


def _spotify_uri(step: Step) -> str | None:
    for text in (step.item, *map(step.text, _SPOTIFY_ATTRIBUTES)):
        if track := _SPOTIFY_TRACK.fullmatch(text or ""):
            return f"spotify:track:{track[1]}"
    # Music servers have ids of the same form, so a bare key needs an attribute from Spotify.
    is_spotifys = any(
        "spotify" in name.lower() or _SPOTIFY_LINK.match(step.text(name) or "")
        for name in step.attributes
    )
    named = _SPOTIFY_ID.fullmatch(step.text("spotify_id") or (step.item if is_spotifys else ""))
    return f"spotify:track:{named[0]}" if named else None
