"""An item's `location` is a URI or a file's path. M3U takes either; XSPF only a URI."""

import re
from urllib.parse import quote

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:\S")  # one letter would be a Windows drive
_DRIVE = re.compile(r"[A-Za-z]:/")


def is_uri(location: str) -> bool:
    return _SCHEME.match(location) is not None


def as_uri(location: str) -> str:
    """The location as a URI; a relative path becomes a relative one."""
    if is_uri(location):
        return quote(location, safe="%/:?#[]@!$&'()*+,;=")
    path = location.replace("\\", "/")
    if _DRIVE.match(path):
        return f"file:///{path[:2]}{quote(path[2:])}"
    if path.startswith("//"):  # a Windows share
        return f"file:{quote(path)}"
    return f"file://{quote(path)}" if path.startswith("/") else quote(path)
