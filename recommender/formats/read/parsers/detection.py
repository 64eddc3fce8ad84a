"""Which format a file is in: by its first bytes where they tell, else by its suffix."""

import re
from collections.abc import Callable, Iterator

from recommender.formats.read.files.archives import ZIP_MAGIC
from recommender.formats.read.files.decoding import head_text
from recommender.formats.read.files.sources import Source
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

_BY_SUFFIX: dict[str, Reader] = {
    ".gr": read_dimacs,
    ".json": read_json,
    ".jsonl": read_json,
    ".ndjson": read_json,
    ".m3u": read_m3u,
    ".m3u8": read_m3u,
    ".parquet": read_parquet,
    ".xlsx": read_xlsx,
    ".xspf": read_xspf,
}
_BY_OPENING: dict[str, Reader] = {
    r"#EXTM3U|#EXTINF": read_m3u,
    r"<\?xml|<playlist|<!DOCTYPE|<html": read_xspf,
    r'(\[\s*)?\{\s*"': read_json,
}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as .xlsx or CSV",
    b".{257}ustar[\0 ]": "a tar archive. Unpack it first",
    b"%PDF-": "a PDF, not a table",
    b"SQLite format 3": "an SQLite database. Export the table as CSV",
    b"\\(\xb5\x2f\xfd": "compressed with Zstandard. Unpack it, or pipe it in",
}


def choose_reader(source: Source, kind: Kind, log: FileLog) -> Reader:
    if source.head.startswith(ZIP_MAGIC):  # other zips have been unpacked by now
        return read_xlsx
    if source.head.startswith(b"PAR1\x15"):
        return read_parquet
    for magic, description in _UNREADABLE.items():
        if re.match(magic, source.head, re.DOTALL):
            raise log.error(f"it is {description}.")
    text = head_text(source)
    by_opening = (each for start, each in _BY_OPENING.items() if re.match(start, text, re.I))
    reader = next(by_opening, _BY_SUFFIX.get(source.suffix, read_delimited))
    if kind == "edges" and reader in (read_m3u, read_xspf):
        raise log.error("it is a playlist or other markup, not a list of edges.")
    return read_dimacs if PROBLEM_LINE.search(text.replace("\r", "\n")) else reader
