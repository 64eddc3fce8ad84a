"""Lists into a file or a folder, one at a time, so that any number of them fits in memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TextIO

from recommender.errors import InputError
from recommender.formats.export.csv_file import write_csv
from recommender.formats.export.destinations import (
    STANDARD_OUTPUT,
    FileNames,
    explaining_failure,
    filling_folder,
    replacing_file,
)
from recommender.formats.export.geojson import write_geojson
from recommender.formats.export.gpx import write_gpx
from recommender.formats.export.ics import write_ics
from recommender.formats.export.json_file import write_json
from recommender.formats.export.jspf import jspf_text
from recommender.formats.export.m3u8 import m3u8_text
from recommender.formats.export.xspf import xspf_text
from recommender.formats.playlist import Playlist


@dataclass(frozen=True)
class Combined:
    """A format that holds all lists in one file. `needs` names the further arguments of `write`.

    One that has a `suffix` can also fill a folder, with a file for each list.
    """

    write: Callable[..., None]
    encoding: str = "utf-8"
    needs: tuple[str, ...] = ()
    suffix: str | None = None


@dataclass(frozen=True)
class Separate:
    """A format that holds one list in each file."""

    text: Callable[[Playlist], str]
    suffixes: tuple[str, ...]

    def write(self, playlists: Iterable[Playlist], stream: TextIO) -> None:
        stream.writelines(map(self.text, playlists))


# The writers use the standard library alone, so `--help` can afford to list them from here.
FORMATS: dict[str, Combined | Separate] = {
    "csv": Combined(write_csv, "utf-8-sig"),  # without the mark, Excel assumes a code page
    "json": Combined(write_json),
    "m3u8": Separate(m3u8_text, (".m3u8", ".m3u")),
    "xspf": Separate(xspf_text, (".xspf",)),
    "jspf": Separate(jspf_text, (".jspf",)),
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
) -> int:
    """Write the lists to `out` ("-" for standard output), and return how many there were.

    A playlist format holds one list in a file: `out` is a folder, unless it has such a suffix.
    `coordinates` names the attributes that hold a position, if not `lat` and `lon`.
    `published_at` tells a calendar which of two exports is the later.
    """
    chosen, count = FORMATS[format], 0

    def counted() -> Iterator[Playlist]:
        nonlocal count
        for playlist in playlists:
            count += 1
            yield playlist

    with explaining_failure(out):
        if isinstance(chosen, Combined):
            given = {
                "names": coordinates or ("lat", "lon"),
                "published_at": published_at or datetime.now(UTC),
            }
            write = partial(chosen.write, **{name: given[name] for name in chosen.needs})
            if chosen.suffix and _names_a_folder(out):
                _write_folder(counted(), write, chosen.suffix, out)
            else:
                with replacing_file(out, chosen.encoding) as stream:
                    write(counted(), stream)
        elif _names_one_file(out):
            _write_single(counted(), format, chosen, out)
        else:
            _write_folder(counted(), chosen.write, chosen.suffixes[0], out)
    return count


def _names_a_folder(out: Path) -> bool:
    return str(out) != STANDARD_OUTPUT and (out.is_dir() or not (out.suffix or out.exists()))


def _names_one_file(out: Path) -> bool:
    suffixes = [s for each in FORMATS.values() if isinstance(each, Separate) for s in each.suffixes]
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
    playlists: Iterator[Playlist],
    write: Callable[[Iterable[Playlist], TextIO], None],
    suffix: str,
    out: Path,
) -> None:
    names = FileNames()
    with filling_folder(out) as folder:
        for playlist in playlists:
            file = folder / f"{names.new(playlist.subject, playlist.rank)}{suffix}"
            with file.open("w", encoding="utf-8", newline="") as stream:
                write([playlist], stream)
