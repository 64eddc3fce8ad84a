"""A folder of music into a dataset, and the join that every later import renews."""

import gc
import json
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recommender.errors import InputError
from recommender.formats.library.tags import Described, UnreadableError, read_tags
from recommender.formats.library.walking import SUFFIXES, Listing, list_music
from recommender.formats.text import printable
from recommender.parallel import Progress, no_progress, processes
from recommender.store.imports.datasets import importing_into
from recommender.store.imports.library import Coverage, StoredLibrary
from recommender.store.server.database import Database
from recommender.wording import counted

if TYPE_CHECKING:
    from recommender.formats.library.joining import Joined

logger = logging.getLogger(__name__)

_FILES_PER_TASK = 500
_EXAMPLES = 5


@dataclass(frozen=True)
class Scanned:
    """`files` are those that the folder has in the dataset now. `read` were new or had changed."""

    dataset: str
    folder: str
    files: int
    read: int
    gone: int
    unreadable: int
    loops: int
    coverage: Coverage


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Every file leaves small objects with no cycles, which the collector would keep walking."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def import_library(
    database: Database,
    path: Path,
    dataset: str,
    *,
    replace: bool = False,
    progress: Progress = no_progress,
) -> Scanned:
    """With `replace`, the dataset forgets its other folders, and every file is read."""
    # Links stay as they are written, since a player knows the music by that path.
    folder = os.path.normpath(path.absolute())
    listing = list_music(folder)
    with importing_into(database, dataset, replacing="library" if replace else None) as connection:
        library = StoredLibrary(connection, dataset)
        stored, elsewhere = _stored_stamps(library, folder)
        changed = [path for path, stamp in listing.stamps.items() if stored.get(path) != stamp]
        fresh = _read(sorted(changed), listing, progress)
        _require_music(folder, listing)
        # A folder that cannot be opened may still have its files.
        closed = tuple(path + os.sep for path in listing.unreadable)
        missing = [path for path in stored if path not in listing.stamps]
        gone = [path for path in missing if not path.startswith(closed)]
        if fresh or gone:
            library.remove([*gone, *(file.key for file, _ in fresh if file.key in stored)])
            _join(library, fresh, folder, listing.stamps)
        coverage = library.coverage()
    _log_passed_over(listing)
    for other in sorted(each for each in elsewhere if not Path(each).is_dir()):
        logger.warning(
            "%s",
            f"The dataset also has files in {printable(other)}, which is not there."
            " If they have moved, pass --replace.",
        )
    log_coverage(coverage)
    files = len(listing.stamps) + len(missing) - len(gone)
    passed_over = len(listing.unreadable), len(listing.loops)
    return Scanned(dataset, folder, files, len(fresh), len(gone), *passed_over, coverage)


@_without_collecting()
def rejoin(library: StoredLibrary) -> Coverage | None:
    """After other imports. Without a library, it warns of songs that one would join."""
    if library.exists():
        _join(library)
        return library.coverage()
    count, example = library.doubled(rf"\.({'|'.join(suffix[1:] for suffix in SUFFIXES)})$")
    if count:
        logger.warning(
            "%s",
            f"The dataset has {counted(count, 'song')} twice, by file and by name, such as"
            f" {example!r:.80}. To join them, run `recommender import library` on the music.",
        )
    return None


def song_keys(database: Database, dataset: str, entries: Sequence[str]) -> list[str]:
    """The keys that jobs have for a playlist's entries, which need not have been imported."""
    with database.snapshot() as connection:
        library = StoredLibrary(connection, dataset)
        if not library.exists():
            return list(entries)
        links = _joined(library, library.files(), entries=entries).links
    return [links.get(entry) or entry for entry in entries]


def log_coverage(coverage: Coverage) -> None:
    if coverage.keys_joined:
        keys = counted(coverage.keys_joined, "key")
        logger.info("Joined %s to the same songs' other keys, such as a playlist's paths.", keys)
    if coverage.not_matched:
        examples = ", ".join(f"{name!r:.80}" for name in coverage.not_matched)
        logger.info("The most played with no file: %s.", examples)


def matched_share(coverage: Coverage) -> str:
    def share(part: int, whole: int) -> str:
        return f"{1000 * part // whole / 10:g}%"  # rounded down, so that 100% is all

    return (
        f"{coverage.songs_matched:,} of {counted(coverage.songs, 'song')} played have a file:"
        f" {share(coverage.songs_matched, coverage.songs)},"
        f" and {share(coverage.plays_matched, coverage.plays)} of the plays."
    )


def _stored_stamps(library: StoredLibrary, folder: str) -> tuple[dict[str, str], set[str]]:
    """Those of the files within the folder; and the scanned folders of all the others."""
    stamps, elsewhere, within = {}, set(), folder.rstrip(os.sep) + os.sep
    for path, stamp, scanned in library.stamps():
        if path.startswith(within):
            stamps[path] = stamp
        else:
            elsewhere.add(scanned)
    return stamps, elsewhere


def _read(paths: list[str], listing: Listing, progress: Progress) -> list[tuple[Described, str]]:
    """Each file with its attributes as JSON. The listing learns which are unreadable."""

    def read(start: int) -> tuple[list[tuple[Described, str]], dict[str, str]]:
        files, reasons = [], {}
        for path in paths[start : start + _FILES_PER_TASK]:
            try:
                file = read_tags(path)
                files.append((file, json.dumps(file.attributes)))
            except UnreadableError as error:
                reasons[path] = str(error)
        return files, reasons

    found: list[tuple[Described, str]] = []
    for files, reasons in processes(read, range(0, len(paths), _FILES_PER_TASK)):
        found += files
        listing.unreadable |= reasons
        for path in reasons:
            del listing.stamps[path]
        progress(len(found) / len(paths))
    return found


def _require_music(folder: str, listing: Listing) -> None:
    """A drive that is not mounted looks like an empty folder, and must not empty the library."""
    if not listing.stamps:
        _log_passed_over(listing)
        raise InputError(
            f"{printable(folder)} has no MP3, FLAC, Ogg or M4A file that can be read."
            " Nothing was imported."
        )


def _join(
    library: StoredLibrary,
    fresh: Sequence[tuple[Described, str]] = (),
    folder: str | None = None,
    stamps: Mapping[str, str] | None = None,
) -> None:
    """Store the `fresh` files of `folder`, and link all files to the dataset's items."""
    files = library.files()
    joined = _joined(library, files, [file for file, _ in fresh], folder)
    keys = joined.keys
    if stamps:
        library.add(
            (path, folder, stamps[path], keys.get(path), title, attributes)
            for (path, title, _), attributes in fresh
        )
    changed = {path: keys.get(path) for path, _, _, key in files if keys.get(path) != key}
    library.link(changed, joined.links)


def _joined(
    library: StoredLibrary,
    files: Sequence[tuple[Any, ...]],
    fresh: Sequence[Described] = (),
    folder: str | None = None,
    entries: Sequence[str] = (),
) -> "Joined":
    from recommender.formats.library.joining import join  # A rescan seldom needs to load Arrow.

    items = library.items()
    unknown = sorted(set(entries).difference(key for key, *_ in items)) if entries else []
    items += [(key, None, "{}", False, True) for key in unknown]
    return join(
        [*_described(files), *fresh],
        {*library.folders(), *filter(None, [folder])},
        _described(items),
        played={key for key, _, _, is_played, _ in items if is_played},
        mentioned={key for key, _, _, _, is_only_mentioned in items if is_only_mentioned},
    )


def _described(rows: Sequence[tuple[Any, ...]]) -> list[Described]:
    attributes = json.loads(f"[{','.join(row[2] for row in rows)}]")
    return [Described(row[0], row[1], each) for row, each in zip(rows, attributes, strict=True)]


def _log_passed_over(listing: Listing) -> None:
    reasons = listing.unreadable | dict.fromkeys(listing.loops, "it links to what is read anyway")
    for path in sorted(reasons)[:_EXAMPLES]:
        logger.warning("%s", printable(f"Passed over {path}: {reasons[path]}."))
    if len(reasons) > _EXAMPLES:
        logger.warning("Passed over %s more.", f"{len(reasons) - _EXAMPLES:,}")
