"""Lists into a file or a folder, one at a time, so that any number of them fits in memory."""

import io
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import islice
from pathlib import Path
from typing import ClassVar, TextIO

from recommender.errors import InputError
from recommender.formats.export.csv_file import write_csv
from recommender.formats.export.destinations import (
    STANDARD_OUTPUT,
    FileNames,
    explaining_failure,
    filling_folder,
    replacing_file,
)
from recommender.formats.export.entries import Entries
from recommender.formats.export.geojson import write_geojson
from recommender.formats.export.gpx import write_gpx
from recommender.formats.export.ics import write_ics
from recommender.formats.export.json_file import write_json
from recommender.formats.export.jspf import jspf_text
from recommender.formats.export.m3u8 import m3u8_text
from recommender.formats.export.xspf import xspf_text
from recommender.formats.playlist import Playlist

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Combined:
    """A format that holds all lists in one file. `needs` names the further arguments of `write`.

    One that has a `suffix` can also fill a folder, with a file for each list.
    """

    write: Callable[..., None]
    encoding: str = "utf-8"
    needs: tuple[str, ...] = ()
    suffix: str | None = None
    is_for_players: ClassVar[bool] = False


@dataclass(frozen=True)
class Separate:
    """A format that holds one list in each file."""

    text: Callable[[Playlist], str]
    suffix: str
    is_for_players: ClassVar[bool] = True


# The writers use the standard library alone, so `--help` can afford to list them from here.
FORMATS: dict[str, Combined | Separate] = {
    "csv": Combined(write_csv, "utf-8-sig"),  # without the mark, Excel assumes a code page
    "json": Combined(write_json),
    "m3u": Separate(m3u8_text, ".m3u"),  # MPD ignores .m3u8 in its playlist folder
    "m3u8": Separate(m3u8_text, ".m3u8"),
    "xspf": Separate(xspf_text, ".xspf"),
    "jspf": Separate(jspf_text, ".jspf"),
    "geojson": Combined(write_geojson, needs=("names",)),
    "gpx": Combined(write_gpx, needs=("names",), suffix=".gpx"),
    "ics": Combined(write_ics, needs=("names", "published_at"), suffix=".ics"),
}


def export(
    playlists: Iterable[Playlist],
    format: str,
    out: Path,
    coordinates: Sequence[str] | None = None,
    published_at: datetime | None = None,
    relative_to: Path | None = None,
) -> int:
    """Write the lists to `out` ("-" for standard output), and return how many there were.

    A playlist format holds one list in a file: `out` is a folder, unless it has such a suffix.
    `coordinates` names the attributes that hold a position, if not `lat` and `lon`.
    `published_at` tells a calendar which of two exports is the later.
    `relative_to` is the folder that a playlist's paths start from, if they are not to be absolute.
    """
    chosen, count, entries = FORMATS[format], 0, Entries(out, relative_to)
    if chosen.is_for_players:
        playlists = entries.prepared(playlists)
    elif relative_to:
        raise InputError(f"--relative-to is for playlists, and {format} is no playlist format.")

    def counted() -> Iterator[Playlist]:
        nonlocal count
        for playlist in playlists:
            count += 1
            yield playlist

    text = text_writer(chosen, coordinates, published_at)
    with explaining_failure(out):
        if isinstance(chosen, Separate) and _names_one_file(out):
            _write_single(counted(), format, chosen, out)
        elif chosen.suffix and (chosen.is_for_players or _names_a_folder(out)):
            _write_folder(counted(), text, chosen.suffix, out)
        else:
            assert isinstance(chosen, Combined)
            with replacing_file(out, chosen.encoding) as stream:
                _writer(chosen, coordinates, published_at)(counted(), stream)
    for note in entries.notes:
        logger.warning("%s", note)
    return count


def text_writer(
    format: Combined | Separate, coordinates: Sequence[str] | None, published_at: datetime | None
) -> Callable[[Playlist], str]:
    """What gives the text of a file that holds one list."""
    if isinstance(format, Separate):
        return format.text
    write = _writer(format, coordinates, published_at)

    def text(playlist: Playlist) -> str:
        stream = io.StringIO(newline="")
        write([playlist], stream)
        return stream.getvalue()

    return text


def _writer(
    format: Combined, coordinates: Sequence[str] | None, published_at: datetime | None
) -> Callable[[Iterable[Playlist], TextIO], None]:
    given = {
        "names": coordinates or ("lat", "lon"),
        "published_at": published_at or datetime.now(UTC),
    }
    return partial(format.write, **{name: given[name] for name in format.needs})


def _names_a_folder(out: Path) -> bool:
    return str(out) != STANDARD_OUTPUT and (out.is_dir() or not (out.suffix or out.exists()))


def _names_one_file(out: Path) -> bool:
    suffixes = [each.suffix for each in FORMATS.values() if each.is_for_players]
    is_playlist = out.suffix.lower() in suffixes and not out.is_dir()
    return is_playlist or str(out) == STANDARD_OUTPUT


def _write_single(playlists: Iterator[Playlist], name: str, format: Separate, out: Path) -> None:
    first = list(islice(playlists, 2))
    if len(first) != 1:
        raise InputError(
            f"Each {name} file holds one list, but there are {'several' if first else 'none'}. "
            "Give a folder as --out."
        )
    with replacing_file(out) as stream:
        stream.write(format.text(first[0]))


def _write_folder(
    playlists: Iterator[Playlist], text: Callable[[Playlist], str], suffix: str, out: Path
) -> None:
    names = FileNames()
    with filling_folder(out) as folder:
        for playlist in playlists:
            file = folder / f"{names.new(playlist.subject, playlist.rank)}{suffix}"
            file.write_bytes(text(playlist).encode())
