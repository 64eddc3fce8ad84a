"""Playlists' entries on their way to a player: paths made relative, and what it will not find."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PurePath

from recommender.formats.locations import is_uri, local_path, locations
from recommender.formats.playlist import Playlist, Step


class Entries:
    """`relative_to` is the folder that paths start from, and `out` is where the playlists go."""

    def __init__(self, out: Path, relative_to: Path | None) -> None:
        self._base = os.path.normpath(relative_to.absolute()) if relative_to else None
        self._real = lru_cache(maxsize=100_000)(os.path.realpath)
        # Paths from the playlists' own folder are expected to lead out of it.
        own = (self._real(out), self._real(out.parent) if out.suffix else None)
        self._may_climb = self._base is None or self._real(self._base) in own
        self._count = self._unlocated = self._outside = 0
        self._first_unlocated = self._first_outside = ""

    def prepared(self, playlists: Iterable[Playlist]) -> Iterator[Playlist]:
        for playlist in playlists:
            steps = list(map(self._prepared, playlist.steps, locations(playlist)))
            yield replace(playlist, steps=steps)

    @property
    def notes(self) -> list[str]:
        """On the playlists that have been prepared so far."""
        notes = []
        if self._unlocated:
            notes.append(
                f"{self._share(self._unlocated)} no location, such as {self._first_unlocated!r},"
                " so a player will not find them. `recommender import library` gives songs their"
                " files, and rules.playable_only leaves out the rest."
            )
        if self._outside:
            notes.append(
                f"{self._share(self._outside)} a file outside {self._base}, such as"
                f" {self._first_outside!r}. Their paths start with .., which a player may refuse."
            )
        return notes

    def _share(self, count: int) -> str:
        return f"{count:,} of {self._count:,} exported entries {'has' if count == 1 else 'have'}"

    def _prepared(self, step: Step, location: str | None) -> Step:
        self._count += 1
        if location is None:
            if not ("://" in step.item or PurePath(step.item).is_absolute()):
                self._unlocated += 1
                self._first_unlocated = self._first_unlocated or step.item
                return step
            location = step.item  # M3U lists the key instead, and this one can be played
        location = local_path(location) or location
        if self._base is None or not PurePath(location).is_absolute():
            return step
        relative = self._relative(location, self._base)
        return replace(step, attributes={**step.attributes, "location": relative})

    def _relative(self, location: str, base: str) -> str:
        folder, name = os.path.split(location)
        try:
            path = PurePath(os.path.relpath(location, base))
            if os.pardir in path.parts:  # one of the two may be spelt through a link
                others = (location, PurePath(self._real(folder), name))
                paths = [path, *(PurePath(os.path.relpath(p, self._real(base))) for p in others)]
                path = min(paths, key=lambda each: each.parts.count(os.pardir))
        except ValueError:  # another drive
            return location
        if os.pardir in path.parts and not self._may_climb:
            self._outside += 1
            self._first_outside = self._first_outside or location
        text = path.as_posix()
        return f"./{text}" if is_uri(text) or text[0].isspace() else text  # players trim a line
