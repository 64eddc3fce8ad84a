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
HEAD_BYTES = 16_384  # enough for a header of several hundred columns

# Chooses, of the names in a folder or zip, those to read.
Chooser = Callable[[Sequence[str], FileLog], list[str]]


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


def open_sources(path: Path, choose: Chooser, log: FileLog) -> Generator[Source, None, None]:
    """Each file in turn, open until the next is asked for."""
    is_folder = str(path) != STANDARD_INPUT and path.is_dir()
    if is_folder:
        found = [each.relative_to(path).as_posix() for each in path.rglob("*") if each.is_file()]
        files = {path / name: name for name in choose(found, log)}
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
