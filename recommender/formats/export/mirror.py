"""Keep a job's files in a folder equal to its lists, and touch no other file there.

The caller lets one process at a time into a folder.
"""

import os
import shutil
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from recommender.formats.export.destinations import explaining_failure, file_stem
from recommender.formats.export.manifest import Manifest, Record, digest, key_digest
from recommender.formats.playlist import Playlist
from recommender.lists.owners import OWNER_COLUMNS


@dataclass(frozen=True)
class Mirrored:
    """`displaced` has the names that others' files have taken since, each with the one now used."""

    files: int
    removed: int
    displaced: dict[str, str]


@dataclass(frozen=True)
class Removed:
    """`edited` are files that we wrote, and that stay because someone has changed them."""

    files: int
    edited: list[Path]


@dataclass(frozen=True)
class _Draft:
    stem: str
    record: Record


class Mirror:
    def __init__(self, folder: Path, job: str) -> None:
        self._folder = folder
        self._manifest = Manifest(folder, job)
        self._drafts = self._manifest.path.with_suffix(".drafts")

    def update(
        self, playlists: Iterable[Playlist], text: Callable[[Playlist], str], suffix: str
    ) -> Mirrored:
        """No file changes until all are drafted, and each then changes in one step."""
        with explaining_failure(self._folder):
            # Not its parents: if they are missing, a disk is not mounted or the path is mistyped.
            self._folder.mkdir(exist_ok=True)
            with self._drafting():
                drafts = [self._draft(each, text(each), suffix) for each in playlists]
                return self._install(drafts, suffix)

    def remove(self, users: Iterable[str] | None = None) -> Removed:
        """Remove the files of these users, or all of the job's."""
        wanted = None if users is None else set(map(key_digest, users))
        with explaining_failure(self._folder):
            self._discard_drafts()
            ours, edited = self._survey()
            chosen = {
                name
                for name, record in (ours | edited).items()
                if wanted is None or record.user in wanted
            }
            removed = chosen & ours.keys()
            if removed or (wanted is None and self._manifest.path.exists()):
                for name in removed:
                    (self._folder / name).unlink(missing_ok=True)
                kept = {name: each for name, each in (ours | edited).items() if name not in removed}
                with self._drafting():
                    self._manifest.write({} if wanted is None else kept, self._drafts)
        return Removed(len(removed), [self._folder / name for name in sorted(chosen - removed)])

    @contextmanager
    def _drafting(self) -> Iterator[None]:
        self._discard_drafts()  # those of an export that was killed
        self._drafts.mkdir()
        try:
            yield
        finally:
            shutil.rmtree(self._drafts, ignore_errors=True)

    def _discard_drafts(self) -> None:
        with suppress(FileNotFoundError):
            shutil.rmtree(self._drafts)

    def _draft(self, playlist: Playlist, text: str, suffix: str) -> _Draft:
        owner = (getattr(playlist, column) for column in OWNER_COLUMNS)
        slot, content = key_digest(*owner, playlist.rank, suffix), text.encode()
        (self._drafts / slot).write_bytes(content)  # with no suffix, so that no player reads it
        record = Record(slot, key_digest(playlist.user_key), (digest(content),))
        return _Draft(file_stem(playlist.subject, playlist.rank), record)

    def _survey(self) -> tuple[dict[str, Record], dict[str, Record]]:
        """The recorded files that are ours or missing, and those that have been edited."""
        ours: dict[str, Record] = {}
        edited: dict[str, Record] = {}
        for name, record in self._manifest.read().items():
            file = self._folder / name
            (ours if record.matches(file) or not os.path.lexists(file) else edited)[name] = record
        return ours, edited

    def _install(self, drafts: list[_Draft], suffix: str) -> Mirrored:
        ours, edited = self._survey()
        # A list keeps the name that it has, whichever lists come and go beside it.
        names = {record.slot: name for name, record in ours.items()}
        others = {_folded(each.name) for each in self._folder.iterdir() if each.name not in ours}
        taken = others | set(map(_folded, ours))
        wanted: dict[str, Record] = {}
        displaced = {}
        for draft in drafts:
            if (name := names.get(draft.record.slot)) is None:
                name = next(n for n in _names(draft, suffix) if _folded(n) not in taken)
                taken.add(_folded(name))
                if _folded(usual := draft.stem + suffix) in others:
                    displaced[usual] = name
            wanted[name] = draft.record

        # Both contents are recorded first, so that the files are still ours after a crash.
        either = {
            name: replace(new, contents=tuple({*new.contents, *ours.get(name, new).contents}))
            for name, new in wanted.items()
        }
        self._manifest.write(edited | ours | either, self._drafts)
        for name, record in wanted.items():
            self._replace(self._folder / name, record, is_new=name not in ours)
        stale = ours.keys() - wanted.keys()
        for name in stale:
            (self._folder / name).unlink(missing_ok=True)
        self._manifest.write(edited | wanted, self._drafts)
        return Mirrored(len(wanted), len(stale), displaced)

    def _replace(self, file: Path, record: Record, *, is_new: bool) -> None:
        draft = self._drafts / record.slot
        if not is_new:
            with suppress(FileNotFoundError):
                if digest(file.read_bytes()) in record.contents:
                    return  # so that players and backups see no change
                shutil.copymode(file, draft)
        draft.replace(file)


def _names(draft: _Draft, suffix: str) -> Iterator[str]:
    """The usual name, then others that depend on this list alone."""
    tag = f"~{draft.record.slot[:6]}"
    for ending in chain(["", tag], (f"{tag}-{number}" for number in count(2))):
        yield f"{draft.stem}{ending}{suffix}"


def _folded(name: str) -> str:
    """Some file systems ignore case, and how accents are composed."""
    return unicodedata.normalize("NFC", name).casefold()
