"""Compressed files and zips, known by their first bytes and unpacked as they are read."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO, Any

from recommender.formats.read import limits
from recommender.formats.read.files.sources import (
    HEAD_BYTES,
    PACKED_SUFFIXES,
    Chooser,
    Source,
    seekable,
)
from recommender.formats.read.log import FileLog

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# zipfile raises RuntimeError for a password, and ValueError for some broken directories.
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_ZIP_DAMAGE = (*_DAMAGE, RuntimeError, ValueError)


def unpack(
    source: Source, choose: Chooser, log: FileLog, depth: int = 0
) -> Generator[Source, None, None]:
    """The plain files inside `source`, which may be one itself. A workbook counts as plain."""
    log = replace(log, name=source.name)
    if depth > limits.ARCHIVE_NESTING:
        raise log.error(f"archives are nested more than {limits.ARCHIVE_NESTING} deep.")
    for magic, decompress in _DECOMPRESSORS.items():
        if re.match(magic, source.head):
            path = source.path.with_suffix("") if source.suffix in PACKED_SUFFIXES else source.path
            with decompress(source.stream) as stream:
                inner = _guarded(replace(source, path=path), stream, log)
                yield from unpack(inner, choose, log, depth + 1)
            return
    if source.head.startswith(ZIP_MAGIC):
        with seekable(source.stream) as stream:
            yield from _unzip(replace(source, stream=stream), choose, log, depth)
    else:
        yield source


def check_unpacked_size(size: int, source: Source, log: FileLog) -> None:
    if size > max(limits.UNPACKED_ALLOWANCE, limits.UNPACKED_RATIO * source.packed_size):
        raise log.error(
            f"it unpacks to more than {limits.UNPACKED_RATIO} times its size, which is the limit. "
            "If that is expected, unpack it first."
        )


def _unzip(source: Source, choose: Chooser, log: FileLog, depth: int) -> Iterator[Source]:
    try:
        archive = zipfile.ZipFile(source.stream)
    except _ZIP_DAMAGE as error:
        raise log.error(f"the zip is damaged or cut short ({error}).") from None
    check_unpacked_size(sum(member.file_size for member in archive.infolist()), source, log)
    names = [name for name in archive.namelist() if not name.endswith("/")]
    if "xl/workbook.xml" in names:
        yield source
        return
    for name in choose(names, log):
        member = replace(source, name=f"{source.name}/{name}", path=PurePosixPath(name))
        try:
            stream = archive.open(name)
        except _ZIP_DAMAGE as error:
            raise log.error(f"{name} cannot be unpacked ({error}).") from None
        with stream:
            yield from unpack(_guarded(member, stream, log), choose, log, depth + 1)


def _guarded(source: Source, stream: IO[bytes], log: FileLog) -> Source:
    reader = io.BufferedReader(_Guard(stream, source, log), HEAD_BYTES)
    return replace(source, stream=reader, head=reader.peek())


class _Guard(io.RawIOBase):
    """Unpacked bytes, with damage and runaway size turned into input errors."""

    def __init__(self, stream: IO[bytes], source: Source, log: FileLog) -> None:
        self._stream, self._source, self._log = stream, source, log
        self._size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._stream.read(len(buffer))
        except _DAMAGE as error:
            raise self._log.error(f"the archive is damaged or cut short ({error}).") from None
        self._size += len(data)
        check_unpacked_size(self._size, self._source, self._log)
        buffer[: len(data)] = data
        return len(data)
