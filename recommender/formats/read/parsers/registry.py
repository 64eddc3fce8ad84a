"""The formats that can be read, and how a file's is recognised. A new one is an entry here."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import PurePosixPath

from recommender.formats.read.files.archives import ZIP_MAGIC
from recommender.formats.read.files.decoding import head_text
from recommender.formats.read.files.sources import PACKED_SUFFIXES, Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.delimited import read_delimited
from recommender.formats.read.parsers.dimacs import PROBLEM_LINE, read_dimacs
from recommender.formats.read.parsers.json_files import read_json
from recommender.formats.read.parsers.m3u import read_m3u
from recommender.formats.read.parsers.parquet import read_parquet
from recommender.formats.read.parsers.xlsx import read_xlsx
from recommender.formats.read.parsers.xspf import read_xspf
from recommender.formats.read.rows import Rows

Reader = Callable[[Source, Kind, ReadOptions, FileLog], Iterator[Rows]]


@dataclass(frozen=True)
class Format:
    """A file is in it if it opens with `magic`, if its text matches `opening`, or by its suffix."""

    name: str
    read: Reader
    suffixes: tuple[str, ...]
    magic: tuple[bytes, ...] = ()
    opening: str | None = None
    is_playlist: bool = False


# The first whose content matches wins. A file that none claims is delimited text.
FORMATS = (
    Format("CSV", read_delimited, (".csv", ".tsv", ".tab", ".dat", ".edges", ".edgelist")),
    Format("DIMACS", read_dimacs, (".gr",), opening=rf"(?ms-i:.*{PROBLEM_LINE.pattern})"),
    Format("JSON", read_json, (".json", ".jsonl", ".ndjson"), opening=r'(\[\s*)?\{\s*"'),
    Format("Parquet", read_parquet, (".parquet",), magic=(b"PAR1\x15",)),
    Format("xlsx", read_xlsx, (".xlsx",), magic=ZIP_MAGIC),  # other zips are unpacked first
    Format("M3U", read_m3u, (".m3u", ".m3u8"), opening="#EXTM3U|#EXTINF", is_playlist=True),
    Format(
        "XSPF", read_xspf, (".xspf",), opening=r"<(\?xml|playlist|!DOCTYPE|html)", is_playlist=True
    ),
)
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as .xlsx or CSV",
    b".{257}ustar[\0 ]": "a tar archive. Unpack it first",
    b"%PDF-": "a PDF, not a table",
    b"SQLite format 3": "an SQLite database. Export the table as CSV",
    b"\\(\xb5\x2f\xfd": "compressed with Zstandard. Unpack it, or pipe it in",
}


def choose_reader(source: Source, kind: Kind, log: FileLog) -> Reader:
    for magic, description in _UNREADABLE.items():
        if re.match(magic, source.head, re.DOTALL):
            raise log.error(f"it is {description}.")
    text = head_text(source).replace("\r", "\n")
    claims = chain(
        (each for each in FORMATS if source.head.startswith(each.magic)),
        (each for each in FORMATS if each.opening and re.match(each.opening, text, re.IGNORECASE)),
        (each for each in FORMATS if source.suffix in each.suffixes),
    )
    chosen = next(claims, FORMATS[0])
    if kind == "edges" and chosen.is_playlist:
        raise log.error("it is a playlist or other markup, not a list of edges.")
    return chosen.read


def data_files(names: Sequence[str], log: FileLog) -> list[str]:
    """The names in a folder or zip that are worth reading, in order. Notes the others."""
    visible = sorted(name for name in names if not _is_hidden(name))
    known = {".zip"}.union(*(each.suffixes for each in FORMATS))
    chosen = [name for name in visible if _suffix(name) in known]
    # Beside data files, a .txt is a read-me.
    chosen = chosen or [name for name in visible if _suffix(name) in (".txt", "")]
    if not chosen:
        formats = ", ".join(each.name for each in FORMATS)
        raise log.error(f"it holds no table or playlist ({formats}).")
    if others := sorted(set(visible) - set(chosen)):
        log.note(f"Left out {len(others)} file(s) of other types, such as {others[0]}.")
    return chosen


def _is_hidden(name: str) -> bool:
    # Dot files, macOS's resource forks, and Excel's lock files.
    return any(part.startswith((".", "__MACOSX", "~$")) for part in name.split("/"))


def _suffix(name: str) -> str:
    path = PurePosixPath(name.lower())
    return PurePosixPath(path.stem).suffix if path.suffix in PACKED_SUFFIXES else path.suffix
