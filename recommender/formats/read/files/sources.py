"""A path as the files in it: itself, a folder's files, or standard input."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from recommender.formats.read.log import FileLog

STANDARD_INPUT = "-"
PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_DATA_SUFFIXES = frozenset(
    {".csv", ".tsv", ".tab", ".dat", ".edges", ".edgelist", ".gr", ".json", ".jsonl", ".ndjson"}
    | {".parquet", ".xlsx", ".m3u", ".m3u8", ".xspf", ".zip"}
)
HEAD_BYTES = 4096


@dataclass(frozen=True)
class Source:
    """An open file. `name` is for messages; `path` is its place in the folder or zip given."""

    name: str
    path: PurePosixPath
    stream: IO[bytes]
    head: bytes
    packed_size: int
    fraction_read: Callable[[], float]

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()


def open_sources(path: Path, log: FileLog) -> Generator[Source, None, None]:
    """Each file in turn, open until the next is asked for."""
    is_folder = str(path) != STANDARD_INPUT and path.is_dir()
    if is_folder:
        found = [each.relative_to(path).as_posix() for each in path.rglob("*") if each.is_file()]
        files = {path / name: name for name in data_files(found, log)}
    else:
        files = {path: "stdin" if str(path) == STANDARD_INPUT else path.name}
    for done, (file, name) in enumerate(files.items()):
        with _open(file) as stream:
            size = stream.seek(0, 2)
            stream.seek(0)
            head = stream.read(HEAD_BYTES)
            stream.seek(0)

            def fraction(done: int = done, stream: IO[bytes] = stream, size: int = size) -> float:
                return (done + stream.tell() / max(size, 1)) / len(files)

            inner = PurePosixPath(name.encode(errors="replace").decode())
            yield Source(str(file) if is_folder else log.name, inner, stream, head, size, fraction)


def data_files(names: Sequence[str], log: FileLog) -> list[str]:
    """The names in a folder or zip that are worth reading, in order. Notes the others."""
    visible = sorted(name for name in names if not _is_hidden(name))
    chosen = [name for name in visible if _suffix(name) in _DATA_SUFFIXES]
    # Beside data files, a .txt is a read-me.
    chosen = chosen or [name for name in visible if _suffix(name) in (".txt", "")]
    if not chosen:
        raise log.error("it holds no table or playlist (CSV, JSON, Parquet, xlsx, M3U, XSPF).")
    if others := sorted(set(visible) - set(chosen)):
        log.note(f"Left out {len(others)} file(s) of other types, such as {others[0]}.")
    return chosen


@contextmanager
def seekable(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """The stream itself, or a temporary copy of it if it cannot go back."""
    if stream.seekable() and stream.tell() == 0:
        yield stream
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        yield copy


@contextmanager
def _open(path: Path) -> Iterator[IO[bytes]]:
    if str(path) == STANDARD_INPUT:
        with seekable(sys.stdin.buffer) as stream:
            yield stream
    else:
        with path.open("rb") as file, seekable(file) as stream:
            yield stream


def _is_hidden(name: str) -> bool:
    # Dot files, macOS's resource forks, and Excel's lock files.
    return any(part.startswith((".", "__MACOSX", "~$")) for part in name.split("/"))


def _suffix(name: str) -> str:
    path = PurePosixPath(name.lower())
    return PurePosixPath(path.stem).suffix if path.suffix in PACKED_SUFFIXES else path.suffix
