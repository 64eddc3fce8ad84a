"""Where exports go. Nothing shows until all is written, and a failure leaves what was there."""

import io
import re
import secrets
import shutil
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from recommender.errors import InputError

STANDARD_OUTPUT = "-"
_NAME_BYTES = 150


@contextmanager
def explaining_failure(out: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror or error}.") from None


@contextmanager
def replacing_file(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    """A stream whose text takes the place of `path` when the block ends without an error."""
    if str(path) == STANDARD_OUTPUT:
        if isinstance(sys.stdout, io.TextIOWrapper):  # the formats are UTF-8 in any locale
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        yield sys.stdout
        return
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        with path.open("w", encoding=encoding, newline="") as stream:
            yield stream
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft_in(path.parent)
    try:
        with draft.open("x", encoding=encoding, newline="") as stream:
            if path.exists():
                shutil.copymode(path, draft)
            yield stream
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def filling_folder(path: Path) -> Iterator[Path]:
    """A draft folder whose files move into `path` at the end. Other files there are kept."""
    exists = path.exists()
    draft = _draft_in(path if exists else path.parent)
    draft.mkdir(parents=True)
    try:
        yield draft
        if exists:
            for file in list(draft.iterdir()):
                file.replace(path / file.name)
        else:
            draft.rename(path)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def file_stem(title: str, rank: int) -> str:
    """A name that every common file system takes."""
    words = "-".join(re.findall(r"\w+", unicodedata.normalize("NFKC", title)))
    return f"{words.encode()[:_NAME_BYTES].decode(errors='ignore') or 'list'}-{rank:02}"


class FileNames:
    """Names that differ in more than case."""

    def __init__(self) -> None:
        self._copies: dict[str, int] = {}

    def new(self, title: str, rank: int) -> str:
        name = file_stem(title, rank)
        copies = self._copies[name.casefold()] = self._copies.get(name.casefold(), 0) + 1
        return name if copies == 1 else f"{name}~{copies}"


def _draft_in(folder: Path) -> Path:
    return folder / f".export-{secrets.token_hex(6)}"
