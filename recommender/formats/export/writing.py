"""Lists into a file or a folder, one at a time, so that any number of them fits in memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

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
from recommender.formats.export.jspf import jspf_text
from recommender.formats.export.m3u8 import m3u8_text
from recommender.formats.export.xspf import xspf_text
from recommender.formats.playlist import Playlist


@dataclass(frozen=True)
class Combined:
    """A format that holds all lists in one file. One that `has_places` also takes `names`."""

    write: Callable[..., None]
    encoding: str = "utf-8"
    has_places: bool = False


@dataclass(frozen=True)
class Separate:
    """A format that holds one list in each file."""

    text: Callable[[Playlist], str]
    suffixes: tuple[str, ...]


# The writers use the standard library alone, so `--help` can afford to list them from here.
FORMATS: dict[str, Combined | Separate] = {
    "csv": Combined(write_csv, "utf-8-sig"),  # without the mark, Excel assumes a code page
    "json": Combined(write_json),
    "m3u8": Separate(m3u8_text, (".m3u8", ".m3u")),
    "xspf": Separate(xspf_text, (".xspf",)),
    "jspf": Separate(jspf_text, (".jspf",)),
    "geojson": Combined(write_geojson, has_places=True),
}


def export(
    playlists: Iterable[Playlist],
    format: str,
    out: Path,
    coordinates: Sequence[str] | None = None,
) -> int:
    """Write the lists to `out` ("-" for standard output), and return how many there were.

    A playlist format holds one list in a file: `out` is a folder, unless it has such a suffix.
    `coordinates` names the attributes that GeoJSON takes, if not `lat` and `lon`.
    """
    chosen, count = FORMATS[format], 0

    def counted() -> Iterator[Playlist]:
        nonlocal count
        for playlist in playlists:
            count += 1
            yield playlist

    with explaining_failure(out):
        if isinstance(chosen, Combined):
            places = {"names": coordinates or ("lat", "lon")} if chosen.has_places else {}
            with replacing_file(out, chosen.encoding) as stream:
                chosen.write(counted(), stream, **places)
        elif _names_one_file(out):
            _write_single(counted(), format, chosen, out)
        else:
            _write_folder(counted(), chosen, out)
    return count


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


def _write_folder(playlists: Iterator[Playlist], format: Separate, out: Path) -> None:
    names = FileNames()
    with filling_folder(out) as folder:
        for playlist in playlists:
            file = folder / f"{names.new(playlist.subject, playlist.rank)}{format.suffixes[0]}"
            file.write_text(format.text(playlist), encoding="utf-8", newline="")
