"""The formats that can be read, and how a file's is recognised. A new one is an entry here."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import PurePosixPath

from recommender.formats.read.files.archives import ZIP_MAGIC
from recommender.formats.read.files.decoding import head_text
from recommender.formats.read.files.sources import PACKED_SUFFIXES, Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.delimited import read_delimited
from recommender.formats.read.parsers.dimacs import PROBLEM_LINE, read_dimacs
from recommender.formats.read.parsers.itunes import read_itunes
from recommender.formats.read.parsers.json_files import read_json
from recommender.formats.read.parsers.jspf import read_jspf
from recommender.formats.read.parsers.m3u import read_m3u
from recommender.formats.read.parsers.matrix_market import read_matrix_market
from recommender.formats.read.parsers.parquet import read_parquet
from recommender.formats.read.parsers.places import read_gpx
from recommender.formats.read.parsers.pls import read_pls
from recommender.formats.read.parsers.scrobbler_log import read_scrobbler_log
from recommender.formats.read.parsers.xlsx import read_xlsx
from recommender.formats.read.parsers.xspf import read_xspf
from recommender.formats.read.rows import Rows

Reader = Callable[[Source, Kind, ReadOptions, FileLog], Iterator[Rows]]


@dataclass(frozen=True)
class Format:
    """A file is in it if it opens with `magic`, if its text matches `opening`, or by its suffix.

    A format with `kinds` is read for those only, and the content alone decides. One that
    `is_export` comes in a download, among other files.
    """

    name: str
    read: Reader
    suffixes: tuple[str, ...]
    magic: tuple[bytes, ...] = ()
    opening: str | None = None
    is_playlist: bool = False
    kinds: tuple[Kind, ...] = ()
    is_export: bool = False

    @property
    def is_general(self) -> bool:
        """Whether it can hold any table, so that naming it would tell the user nothing."""
        is_table = self.read in (read_delimited, read_json, read_parquet, read_xlsx)
        return is_table and not self.is_export


_export = partial(Format, is_export=True)
_PROLOG = r"(?s)(<[?!].*?>\s*)?"  # what XML may have before its root

# The first whose content matches wins. A file that none claims is delimited text.
FORMATS = (
    Format("CSV", read_delimited, (".csv", ".tsv", ".tab", ".dat", ".edges", ".edgelist")),
    Format("DIMACS", read_dimacs, (".gr",), opening=rf"(?ms-i:.*{PROBLEM_LINE.pattern})"),
    Format("MatrixMarket", read_matrix_market, (".mtx",), opening="%%?MatrixMarket"),
    Format(
        "JSPF",
        read_jspf,
        (".jspf",),
        opening=r'(?s)\{[^{\[]*"playlist"\s*:\s*\{.*"track"\s*:\s*\[\s*[{\]]',
        is_playlist=True,
    ),
    Format("GeoJSON", read_json, (".geojson",), opening=r'(?s)[{\[].*"Feature', kinds=("items",)),
    Format("GPX", read_gpx, (".gpx",), opening=rf"{_PROLOG}<gpx\b", kinds=("items",)),
    Format("JSON", read_json, (".json", ".jsonl", ".ndjson"), opening=r'(\[\s*){0,2}\{\s*"'),
    Format("Parquet", read_parquet, (".parquet",), magic=(b"PAR1\x15",)),
    Format("xlsx", read_xlsx, (".xlsx",), magic=ZIP_MAGIC),  # other zips are unpacked first
    Format("M3U", read_m3u, (".m3u", ".m3u8"), opening="#EXTM3U|#EXTINF", is_playlist=True),
    Format("PLS", read_pls, (".pls",), opening=r"\[playlist\]", is_playlist=True),
    _export(
        "an iTunes library",
        read_itunes,
        (".xml", ".plist"),
        opening=r"(?s)(?=<.*<plist).*<key>Tracks</key>",
        is_playlist=True,
        kinds=("sessions", "items"),
    ),
    _export(
        "a scrobbler log",
        read_scrobbler_log,
        (".log",),
        opening="#AUDIOSCROBBLER/",
        kinds=("sessions", "items"),
    ),
    _export(
        "MovieLens ratings",
        partial(read_delimited, columns=("user_id", "movie_id", "rating", "timestamp")),
        (".dat",),
        opening=r"(?m)\d+::\d+::[\d.]+::\d+\s*$",
        kinds=("sessions",),
    ),
    _export(
        "MovieLens movies",
        partial(read_delimited, columns=("movie_id", "title", "genres")),
        (".dat",),
        opening=r"(?m)\d+::((?!::).)+\(\d{4}\) *::[^:\n]*$",
        kinds=("items",),
    ),
    _export(
        "RecBole interactions",
        read_delimited,
        (".inter",),
        opening=r"(?=.*\b(user|session)_id:token\b)(?=.*\b(?!user|session)\w+_id:token\b)",
        kinds=("sessions",),
    ),
    _export(
        "RecBole items",
        read_delimited,
        (".item",),
        opening=r"(?!.*\b(user|session|entity|head|source)_id:)\W?\w+_id:token\b",
        kinds=("items",),
    ),
    Format(
        "XSPF",
        read_xspf,
        (".xspf",),
        opening=r"<(\?xml|playlist|!DOCTYPE|html|gpx)",
        is_playlist=True,
    ),
)
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as .xlsx or CSV",
    b".{257}ustar[\0 ]": "a tar archive. Unpack it first",
    b"%PDF-": "a PDF, not a table",
    b"SQLite format 3": "an SQLite database. Export the table as CSV",
    b"\\(\xb5\x2f\xfd": "compressed with Zstandard. Unpack it, or pipe it in",
}
# Formats that people may well bring, by how their text opens.
_NOT_READ = {
    "GML": r"((creator|version|#).*+\s*+)*+graph\s*\[",
    "Graphviz DOT": r"(strict\s+)?(di)?graph(\s[^\n{,;]*)?\s*\{",
    "Pajek": r"\*(network|vertices)\s",
    "TopoJSON": r'\{\s*"type"\s*:\s*"Topology"',
    **{name: rf"{_PROLOG}<{name}[\s>]" for name in ("GraphML", "GEXF", "KML", "OSM")},
}


def choose_format(source: Source, kind: Kind, log: FileLog) -> Format:
    for magic, description in _UNREADABLE.items():
        if re.match(magic, source.head, re.DOTALL):
            raise log.error(f"it is {description}.")
    for name, opening in _NOT_READ.items():
        if re.match(opening, head_text(source), re.I):
            raise log.error(f"{name} is not read. Save it as CSV, or places as GeoJSON or GPX.")
    _refuse_takeout_page([source.path.name], log)
    by_suffix = (each for each in FORMATS if source.suffix in each.suffixes and not each.kinds)
    claims = chain(_claims(source), by_suffix)
    chosen = next((each for each in claims if kind in (each.kinds or [kind])), FORMATS[0])
    if kind == "edges" and chosen.is_playlist:
        raise log.error("it is a playlist or other markup, not a list of edges.")
    return chosen


def is_export(source: Source, kind: Kind) -> bool:
    """Whether the file is in a format that comes in a download."""
    claim = next(_claims(source), FORMATS[0])
    return claim.is_export and kind in claim.kinds


def is_wanted(source: Source, kind: Kind, is_download: bool) -> bool:
    """Whether a file of a folder or zip is worth reading, now that its content is known."""
    if kinds := next(_claims(source), FORMATS[0]).kinds:
        return kind in kinds or not (is_download or _needs_content(source.path.name))
    return not _needs_content(source.path.name)


def _needs_content(name: str) -> bool:
    matching = [each for each in FORMATS if _suffix(name) in each.suffixes]
    return bool(matching) and all(each.kinds for each in matching)


def _claims(source: Source) -> Iterator[Format]:
    text = head_text(source).replace("\r", "\n")
    yield from (each for each in FORMATS if source.head.startswith(each.magic))
    yield from (each for each in FORMATS if each.opening and re.match(each.opening, text, re.I))


def data_files(names: Sequence[str], log: FileLog) -> list[str]:
    """The names in a folder or zip that are worth reading, in order. Notes the others."""
    visible = sorted(name for name in names if not _is_hidden(name))
    _refuse_takeout_page(visible, log)
    known = {".zip"}.union(*(each.suffixes for each in FORMATS))
    chosen = [name for name in visible if _suffix(name) in known]
    if all(map(_needs_content, chosen)):  # beside data files, a .txt is a read-me
        chosen = sorted(chosen + [name for name in visible if _suffix(name) in (".txt", "")])
    if others := sorted(set(visible) - set(chosen)):
        log.note(f"Left out {len(others)} file(s) of other types, such as {others[0]}.")
    return chosen


def _refuse_takeout_page(names: Sequence[str], log: FileLog) -> None:
    """Takeout translates the names of its files and folders, but for the word YouTube."""
    pattern = r"(?i)(?:youtube[^/]*/[^/]+/[^/]+|watch-history|wiedergabeverlauf)\.(html|json)$"
    if {found[1] for name in names if (found := re.search(pattern, name))} == {"html"}:
        raise log.error(
            "Google Takeout wrote this history as a web page. Export it again, and under "
            "'Multiple formats' choose JSON for the history."
        )


def _is_hidden(name: str) -> bool:
    # Dot files, macOS's resource forks, and Excel's lock files. Players hide their scrobbler log.
    parts = PurePosixPath(name).parts
    return any(re.match(r"\.(?!scrobbler)|__MACOSX|~\$", part) for part in parts)


def _suffix(name: str) -> str:
    path = PurePosixPath(name.lower())
    return PurePosixPath(path.stem).suffix if path.suffix in PACKED_SUFFIXES else path.suffix
