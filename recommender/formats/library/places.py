"""Which file of a library a playlist's entry points to."""

import os
import posixpath
import re
from collections.abc import Collection, Iterable
from functools import cached_property

from recommender.formats.library.songs import Song
from recommender.formats.library.walking import SUFFIXES
from recommender.formats.locations import is_relative, is_uri, local_path
from recommender.formats.text import regular_text

_UPWARDS = re.compile(r"^(?:\.\./|~/)+")


class Places:
    """`folders` are those that were scanned."""

    def __init__(self, songs: Collection[Song], folders: Iterable[str]) -> None:
        self._songs = songs
        self._folders = tuple(f"{_regular(folder).rstrip('/')}/" for folder in folders)

    def song_at(self, location: str, *, has_name: bool) -> Song | None:
        """A playlist may be relative to any folder, or be from a machine with other mounts.

        Many albums have a "01.mp3", so a bare file name counts only if nothing else is known.
        """
        if not (path := _music_path(location)):
            return None
        if not is_relative(path):
            if path in self._by_path or path.startswith(self._folders):
                return self._by_path.get(path)
            found = {self._by_path.get(top + end) for top in self._folders for end in _ends(path)}
            return _only(found - {None})
        path = _UPWARDS.sub("", path)
        if "/" not in path and has_name:
            return None
        for ends in ([path], _ends(path)):
            found = {self._by_path.get(top + end) for top in self._folders for end in ends}
            if found := (found - {None}) or self._by_end.get(path, set()):
                return _only(found)
        return None

    def should_have(self, location: str) -> bool:
        """Whether a scan would have found this file, were it there."""
        path = _music_path(location)
        return bool(path and (is_relative(path) or path.startswith(self._folders)))

    @cached_property
    def _by_path(self) -> dict[str, Song]:
        return {_regular(file.key): song for song in self._songs for file in song.copies}

    @cached_property
    def _by_end(self) -> dict[str, set[Song | None]]:
        found: dict[str, set[Song | None]] = {}
        for path, song in self._by_path.items():
            for end in (*_ends(path), posixpath.basename(path)):
                found.setdefault(end, set()).add(song)
        return found


def _only(songs: set[Song | None]) -> Song | None:
    return next(iter(songs)) if len(songs) == 1 else None


def _ends(path: str) -> list[str]:
    """The path less one or more of its folders, down to the last folder."""
    parts = path.split("/")
    return ["/".join(parts[start:]) for start in range(1, len(parts) - 1)]


def _music_path(location: str) -> str | None:
    if not location.lower().endswith(SUFFIXES):
        return None
    path = local_path(location) or location
    return None if is_uri(path) else posixpath.normpath(_regular(path))


def _regular(path: str) -> str:
    """macOS decomposes the accents in names."""
    return regular_text(path.replace(os.sep, "/").replace("\\", "/"))
