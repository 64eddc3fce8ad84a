"""Lists into a file or a folder, one at a time, so that any number of them fits in memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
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
from recommender.formats.export.json_file import write_json
from recommender.formats.export.m3u8 import m3u8_text
from recommender.formats.export.options import ExportFormat
from recommender.formats.export.xspf import xspf_text
from recommender.formats.playlist import Playlist

_ONE_FILE_EACH = {"m3u8": m3u8_text, "xspf": xspf_text}
_PLAYLIST_SUFFIXES = (".m3u8", ".m3u", ".xspf")


def export(
    playlists: Iterable[Playlist],
    format: ExportFormat,
    out: Path,
    coordinates: Sequence[str] | None = None,
) -> int:
    """Write the lists to `out` ("-" for standard output), and return how many there were.

    M3U8 and XSPF hold one list each: for them `out` is a folder, unless it has such a suffix.
    `coordinates` names the attributes that GeoJSON takes, if not `lat` and `lon`.
    """
    all_in_one_file: dict[str, Callable[[Iterable[Playlist], TextIO], None]] = {
        "csv": write_csv,
        "json": write_json,
        "geojson": partial(write_geojson, names=coordinates or ("lat", "lon")),
    }
    count = 0

    def counted() -> Iterator[Playlist]:
        nonlocal count
        for playlist in playlists:
            count += 1
            yield playlist

    with explaining_failure(out):
        if format in all_in_one_file:
            # Without a byte-order mark, Excel reads a CSV file in the local code page.
            with replacing_file(out, "utf-8-sig" if format == "csv" else "utf-8") as stream:
                all_in_one_file[format](counted(), stream)
        elif _names_one_file(out):
            _write_single(counted(), format, out)
        else:
            _write_folder(counted(), format, out)
    return count


def _names_one_file(out: Path) -> bool:
    is_playlist = out.suffix.lower() in _PLAYLIST_SUFFIXES and not out.is_dir()
    return is_playlist or str(out) == STANDARD_OUTPUT


def _write_single(playlists: Iterator[Playlist], format: ExportFormat, out: Path) -> None:
    first = list(islice(playlists, 2))
    if len(first) != 1:
        raise InputError(
            f"An {format} file holds one list, but there are {'several' if first else 'none'}. "
            "Give a folder as --out."
        )
    with replacing_file(out) as stream:
        stream.write(_ONE_FILE_EACH[format](first[0]))


def _write_folder(playlists: Iterator[Playlist], format: ExportFormat, out: Path) -> None:
    names = FileNames()
    with filling_folder(out) as folder:
        for playlist in playlists:
            file = folder / f"{names.new(playlist.subject, playlist.rank)}.{format}"
            file.write_text(_ONE_FILE_EACH[format](playlist), encoding="utf-8", newline="")
