"""How each original download becomes our files.

A recipe takes the unpacked download and returns each file's uncompressed content, by name.
"""

import csv
import gzip
import io
import math
import pickle
import re
import zlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

Files = dict[str, bytes]

# What a recipe raises for a download that is damaged or laid out otherwise.
UNREADABLE = (
    OSError,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
    csv.Error,
    pickle.UnpicklingError,
    zlib.error,
)
_PLAYS = ("session", "position", "item")
_EDGES = ("source", "target", "weight")


def _radio(source: Path) -> Files:
    # The first two lines are the songs' ids and their counts.
    playlists = _lines(source, "yes_complete/train.txt")[2:]
    songs = (line.split("\t") for line in _lines(source, "yes_complete/song_hash.txt") if line)
    return {
        "plays.csv.gz": _plays((map(int, line.split()) for line in playlists), 1, 1),
        "songs.csv.gz": _csv(
            ("item", "title", "artist"),
            (
                (int(item), *(text.strip().replace("\\/", "/") for text in (title, artist)))
                for item, title, artist in songs
            ),
        ),
    }


class _PlainUnpickler(pickle.Unpickler):
    """Lists and numbers need no class or function, so a file may name none."""

    def find_class(self, module: str, name: str) -> NoReturn:
        raise pickle.UnpicklingError(f"only plain lists are loaded, not {module}.{name}")


def _published_split(folder: str, source: Path) -> Files:
    train, (prefixes, targets) = (
        _PlainUnpickler(io.BytesIO(_read(source, f"{folder}/{name}"))).load()
        for name in ("all_train_seq.txt", "test.txt")
    )
    # A test session is listed as all its prefixes, from the longest down to a single item.
    test, previous = [], None
    for prefix, target in zip(prefixes, targets, strict=True):
        if previous is None or len(previous) == 1:
            test.append([*prefix, target])
        previous = prefix
    numbers = _numbered(item for session in (*train, *test) for item in session)
    return {
        name: _plays(([numbers[item] for item in session] for session in sessions), first)
        for name, sessions, first in (("train.csv.gz", train, 0), ("test.csv.gz", test, len(train)))
    }


def _setlists(source: Path) -> Files:
    import yaml  # type: ignore[import-untyped]  # comes with Dask, in the extra `benchmark`

    shows = []
    for year in range(1965, 1996):
        try:
            # This loader makes nothing but strings, lists and dicts.
            by_date = dict(yaml.load(_read(source, f"{year}.yaml"), yaml.BaseLoader))
        except yaml.YAMLError as error:
            raise ValueError(f"{year}.yaml: {error}") from None
        shows += [
            [song[":name"] for each in show[":sets"] for song in each[":songs"]]
            for show in by_date.values()
        ]
    return {"plays.csv.gz": _plays(shows, 0)}


def _lastfm(source: Path) -> Files:
    files = {
        name: _text(source, name).rstrip(b"\n") for name in ("user_artists.dat", "artists.dat")
    }
    rows = (line.split() for line in files["user_artists.dat"].splitlines()[1:])
    users, artists = np.array([(int(user), int(artist)) for user, artist, _ in rows]).T
    played = sparse.csr_array((np.ones(len(users), int), (users, artists)))
    # The published rows are in the order that this product leaves them, which is not sorted.
    both, listeners = (played.T.tocsr() @ played).tocoo(), np.bincount(artists)
    dice = 2 * both.data / (listeners[both.row] + listeners[both.col])
    kept = (both.row < both.col) & (both.data >= 2) & (dice >= 0.1)
    edges = zip(*(column[kept].tolist() for column in (both.row, both.col, dice)), strict=True)
    return files | {"dice_edges.csv.gz": _csv(_EDGES, edges)}


def _cora(source: Path) -> Files:
    classes = _text(source, "ent.subelj_cora_cora.class.name").split()
    numbers = _numbered(classes)
    topic = {paper: numbers[name] for paper, name in enumerate(classes, start=1)}
    lines = _lines(source, "out.subelj_cora_cora")
    rows = (line.split() for line in lines if line and not line.startswith("%"))
    links = sorted({tuple(sorted((int(a), int(b)))) for a, b, *_ in rows if a != b})
    ends = Counter(topic[paper] for link in links for paper in link)
    between = Counter(tuple(sorted((topic[a], topic[b]))) for a, b in links)
    edges = [(a, b, (n / ends[a] + n / ends[b]) / 2) for (a, b), n in between.items() if a != b]
    return {
        "papers.csv": _csv(("paper", "topic"), topic.items()),
        "citations.csv.gz": _csv(("paper_a", "paper_b"), links),
        "topic_edges.csv": _csv(_EDGES, sorted(edges)),
    }


def _flickr(source: Path) -> Files:
    files, kept = {}, ("dateTaken", "poiID", "poiTheme", "poiFreq", "seqID")
    for city in ("Edin", "Toro"):
        header, *places = csv.reader(_lines(source, f"POI-{city}.csv"), delimiter=";")
        visits = list(csv.DictReader(_lines(source, f"userVisits-{city}.csv"), delimiter=";"))
        users = _numbered(visit["userID"] for visit in visits)
        rows = ([f"u{users[v['userID']] + 1}", *(v[name] for name in kept)] for v in visits)
        files[f"POI-{city}.csv"] = _csv(header, filter(None, places), ";")
        files[f"visits-{city}.csv"] = _csv(("userID", *kept), rows, ";")
    return files


def _tsplib(source: Path) -> Files:
    return {
        f"{name}.csv": _csv(("source", "target", "cost"), tour_edges(_read(source, f"{name}.tsp")))
        for name in ("gr17", "bays29", "berlin52")
    }


def tour_edges(instance: bytes) -> Iterator[tuple[int | str, int, int]]:
    """Every pair of a TSPLIB instance's cities, then `home` as a copy of the first."""
    text = instance.decode()
    header = dict(re.findall(r"^(\w+) *: *(\S+)", text, re.MULTILINE))
    sections = dict(re.findall(r"(\w+_SECTION)([^A-Z]*)", text))
    cities = range(1, int(header["DIMENSION"]) + 1)
    if header["EDGE_WEIGHT_TYPE"] == "EUC_2D":
        places = np.array(sections["NODE_COORD_SECTION"].split(), float).reshape(len(cities), 3)
        cost = {
            (b, a): int(math.dist(places[a - 1, 1:], places[b - 1, 1:]) + 0.5)
            for a, b in combinations(cities, 2)
        }
    else:
        is_full = {"FULL_MATRIX": True, "LOWER_DIAG_ROW": False}[header["EDGE_WEIGHT_FORMAT"]]
        cells = [(row, column) for row in cities for column in cities if is_full or column <= row]
        cost = dict(zip(cells, map(int, sections["EDGE_WEIGHT_SECTION"].split()), strict=True))
    yield from ((a, b, cost[b, a]) for a, b in combinations(cities, 2))
    yield from (("home", b, cost[b, 1]) for b in cities[1:])


def _copied(names: Sequence[str], source: Path) -> Files:
    return {name: _text(source, name) for name in names}


RECIPES: dict[str, Callable[[Path], Files]] = {
    "radio": _radio,
    "nowplaying": partial(_published_split, "Nowplaying"),
    "diginetica": partial(_published_split, "diginetica"),
    "setlists": _setlists,
    "lastfm": _lastfm,
    "movielens": partial(_copied, ["ratings.csv", "movies.csv"]),
    "bay": partial(_copied, ["USA-road-d.BAY.gr.gz"]),
    "cora": _cora,
    "tsplib": _tsplib,
    "flickr": _flickr,
}


def _read(source: Path, name: str) -> bytes:
    """The one file, gzipped or not, whose path ends with `name`."""
    plain = Path(name.removesuffix(".gz"))
    for pattern in (plain, plain.with_name(f"{plain.name}.gz")):
        found = [path for path in source.resolve().rglob(pattern.name) if path.match(str(pattern))]
        if len(found) > 1:
            raise ValueError(f"it has {len(found)} files named {name}")
        if found:
            content = found[0].read_bytes()
            return gzip.decompress(content) if pattern.suffix == ".gz" else content
    raise FileNotFoundError(f"it has no {name}")


def _text(source: Path, name: str) -> bytes:
    """With LF line ends."""
    return _read(source, name).replace(b"\r\n", b"\n")


def _lines(source: Path, name: str) -> list[str]:
    return _text(source, name).decode().split("\n")


def _numbered(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """From 0, in order of first appearance."""
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _plays(sessions: Iterable[Iterable[Any]], first_session: int, first_position: int = 0) -> bytes:
    """An empty session has no rows, but uses up its number."""
    rows = (
        (session, position, item)
        for session, items in enumerate(sessions, first_session)
        for position, item in enumerate(items, first_position)
    )
    return _csv(_PLAYS, rows)


def _csv(header: Sequence[str], rows: Iterable[Iterable[Any]], delimiter: str = ",") -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode()
