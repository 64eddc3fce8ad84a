"""Records with named fields, from JSON or a playlist, gathered into rows."""

import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from urllib.parse import unquote

import pyarrow as pa

from recommender.formats.locations import is_uri, local_path
from recommender.formats.read import limits
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.rows import CHUNK_ROWS, KEY_SEPARATOR, Rows
from recommender.formats.text import regular_text

Cell = str | list[str] | None
Placed = tuple[int, Mapping[str, Cell]]

_DASH = re.compile(r"\s[-\u2013\u2014]\s")
_ABSOLUTE = re.compile(r"[/\\~]|[A-Za-z]:")


def gather(records: Iterable[Placed], log: FileLog) -> Iterator[Rows]:
    """Rows with a column for every name that their records use."""
    records = iter(records)
    while chunk := list(islice(records, CHUNK_ROWS)):
        try:
            yield _rows(chunk, log)
        except UnicodeEncodeError:
            yield _rows([record for record in chunk if _is_unicode(record, log)], log)


def _rows(chunk: Sequence[Placed], log: FileLog) -> Rows:
    names = dict.fromkeys(chain.from_iterable(fields for _, fields in chunk))
    # One column past the limit is enough for Rows to refuse the table.
    columns = {
        name: _column([fields.get(name) for _, fields in chunk])
        for name in islice(names, limits.COLUMNS + 1)
    }
    return Rows(pa.table(columns), [place for place, _ in chunk], log)


def _column(cells: list[Cell]) -> pa.Array:
    try:
        return pa.array(cells, pa.string())
    except pa.ArrowTypeError:
        lists = [[cell] if isinstance(cell, str) else cell for cell in cells]
        return pa.array(lists, pa.list_(pa.string()))


def _is_unicode(record: Placed, log: FileLog) -> bool:
    place, fields = record
    try:
        for name, cell in fields.items():
            "".join([name, *(cell or "")]).encode()
    except UnicodeEncodeError:
        log.bad_row("it holds half of a surrogate pair, which is not text", place)
        return False
    return True


def described(label: str | None, seconds: str | None) -> dict[str, str | None]:
    """From a playlist's "Artist - Title" and its length, which is -1 or 0 if unknown."""
    *artist, title = _DASH.split(label or "", maxsplit=1)
    is_known = re.fullmatch(r"[0-9]+(\.[0-9]+)?", seconds or "") and float(seconds or 0)
    return {"title": title, "artist": "".join(artist), "duration": seconds if is_known else None}


def artists_first(entries: Iterable[Placed], log: FileLog) -> Sequence[Placed]:
    """Swap the labels of a playlist that has them as "Title - Artist".

    The sign is a supposed title that names a folder, while the supposed artist names the file.
    """
    listed, votes = [(line, dict(fields)) for line, fields in entries], 0
    for _, fields in listed:
        path, artist, title = (_words(fields[name]) for name in ("item", "artist", "title"))
        *folders, file = path.split("/")
        if artist and title:
            votes += title in folders and artist in file and title not in file
            votes -= title in file and artist not in file
    if votes <= 0:
        return listed
    log.note('The paths show that tracks are labelled "Title - Artist".')
    for _, fields in listed:
        if fields["artist"]:
            fields["artist"], fields["title"] = fields["title"], fields["artist"]
    return listed


def _words(cell: Cell) -> str:
    """Without the case and the marks, which file names often change."""
    return re.sub(r"[^\w/]|_", "", regular_text(str(cell or "")).casefold())


def as_path(link: str | None) -> str | None:
    """A URI as it is; a relative one as the path that it stands for."""
    return unquote(link) if link and not is_uri(link) else link


def entry(
    source: Source,
    location: str | None,
    details: Mapping[str, str | None],
    identifier: str | None = None,
) -> dict[str, Cell]:
    """An entry's fields. The same file has the same key, whether named by path or by URI."""
    if location is None:
        artist, title = details.get("artist"), details.get("title")
        key = f"{artist}{KEY_SEPARATOR}{title}" if artist and title else title
        return {"item": identifier or key, **details, "location": None}
    folder = str(source.path.parent)
    if folder != "." and not is_uri(location) and not _ABSOLUTE.match(location):
        # Two albums' playlists can both list "01.mp3".
        location = posixpath.normpath(posixpath.join(folder, location.replace("\\", "/")))
    if (key := local_path(location)) is None:
        key = location if is_uri(location) else location.replace("\\", "/").removeprefix("./")
    return {"item": key, **details, "location": location}
