"""Find the music files of a folder, without opening any."""

import errno
import os
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from stat import S_ISREG

from recommender.errors import InputError
from recommender.formats.read.limits import KEY_BYTES

SUFFIXES = (".mp3", ".flac", ".ogg", ".oga", ".opus", ".m4a")


@dataclass
class Listing:
    """All paths are absolute. A file's stamp changes whenever the file does."""

    stamps: dict[str, str] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)  # files and folders, with the reason
    loops: list[str] = field(default_factory=list)


def list_music(folder: str) -> Listing:
    """Links are followed last, so that a folder is known by its own path, and is read once."""
    listing, seen = Listing(), set[str]()
    real_root = Path(folder).resolve()
    folders, links = [(folder, str(real_root))], deque[str]()
    while folders or links:
        if folders:
            path, real = folders.pop()
        else:
            real = os.path.realpath(path := links.popleft())
            # One that leads above the folder would bring in all its neighbours.
            if real in seen or real_root.is_relative_to(real):
                listing.loops.append(path)
                continue
        if real in seen:
            continue
        seen.add(real)
        try:
            with os.scandir(path) as entries:
                found = [entry for entry in entries if _note(entry, listing)]
        except OSError as error:
            if path == folder:
                raise InputError(f"{folder}: {error.strerror}.") from None
            listing.unreadable[path] = error.strerror or str(error)
            continue
        for entry in sorted(found, key=lambda entry: entry.name):
            if entry.is_symlink():
                links.append(entry.path)
            else:
                folders.append((entry.path, f"{real}{os.sep}{entry.name}"))
    return listing


def _note(entry: os.DirEntry[str], listing: Listing) -> bool:
    """List the entry if it is music. Returns whether it is a folder."""
    if entry.name.startswith("."):  # such as a bin, or the "._01.mp3" that macOS leaves
        return False
    try:
        if entry.is_dir():
            return True
        if entry.name.lower().endswith(SUFFIXES):
            status = entry.stat()
            if not S_ISREG(status.st_mode):  # opening a pipe would wait for ever
                listing.unreadable[entry.path] = "it is not a regular file"
            elif len(entry.path.encode()) > KEY_BYTES:
                listing.unreadable[entry.path] = f"its path is over {KEY_BYTES:,} bytes"
            else:
                # Some taggers keep the size and put the time of modification back.
                stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
                listing.stamps[entry.path] = stamp
    except UnicodeEncodeError:
        listing.unreadable[entry.path] = "its path is not UTF-8"
    except OSError as error:
        if error.errno == errno.ELOOP:
            listing.loops.append(entry.path)
        else:
            listing.unreadable[entry.path] = error.strerror or str(error)
    return False
