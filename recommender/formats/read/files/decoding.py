"""Bytes into text with LF line ends: the one place that knows about encodings."""

import codecs
import io
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

from recommender.formats.read import limits
from recommender.formats.read.files.sources import Source, open_sources
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.text import regular_text

BLOCK_BYTES = 4 * limits.MB
_MARKS = (  # UTF-32's marks come first, since one of them begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CODE_PAGES = {"cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic"}


def detect_encoding(head: bytes, chosen: str | None) -> str:
    """What the file marks, or else what the user chose, or else UTF-8. Never a guessed page."""
    for marks, encoding in _MARKS:
        if head.startswith(marks):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return chosen or "utf-8"


def head_text(source: Source) -> str:
    """The file's first characters, good enough to tell its format by."""
    return source.head.decode(detect_encoding(source.head, None), "replace").lstrip()


def decode(
    source: Source, chosen: str | None, log: FileLog, has_flag: bool = True
) -> Iterator[str]:
    """The file's text, in pieces that may end anywhere."""
    encoding = detect_encoding(source.head, chosen)
    if not encoding.startswith("utf-8"):
        log.note(f"Encoding: {encoding}.")
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line, more = 1, True
    while more:
        data = source.stream.read(BLOCK_BYTES)
        more = len(data) == BLOCK_BYTES
        try:
            text = decoder.decode(data, final=not more)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(
                error.encoding if error.encoding.startswith("utf") else "latin-1", "replace"
            )
            line += before.count("\n") or before.count("\r")
            raise log.error(_undecodable(error, encoding, has_flag), line) from None
        except UnicodeError as error:
            raise log.error(f"it is not {encoding} text ({error}).") from None
        line += text.count("\n")
        yield text


def whole_text(pieces: Iterable[str], limit: int, log: FileLog) -> str:
    kept, size = [], 0
    for piece in pieces:
        kept.append(piece)
        size += len(piece)
        if size > limit:
            raise log.error(f"it is over {limit // limits.MB} MB, the limit for such a file.")
    return "".join(kept)


def line_blocks(pieces: Iterable[str], log: FileLog) -> Iterator[tuple[int, str]]:
    """Blocks of whole lines, each with the number of its first line and a final line end."""
    line, text = 1, ""
    for piece in pieces:
        # A block waits for the next piece, so that the last one takes an unfinished line with it.
        if end := text.rfind("\n") + 1:
            yield line, text[:end]
            line += text.count("\n")
        text = text[end:] + piece
        if len(text) > limits.LINE_CHARACTERS and text.find("\n", 0, limits.LINE_CHARACTERS) < 0:
            limit = limits.LINE_CHARACTERS // limits.MB
            raise log.error(f"the line is longer than the limit of {limit} MB.", line)
    if text:
        yield line, text if text.endswith("\n") else text + "\n"


def numbered_lines(pieces: Iterable[str], log: FileLog) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers."""
    for first, block in line_blocks(pieces, log):
        for number, line in enumerate(block.split("\n"), first):
            if line := line.strip():
                yield number, line


def _undecodable(error: UnicodeDecodeError, encoding: str, has_flag: bool) -> str:
    data = error.object
    found = f"byte 0x{data[error.start]:02X} is not {encoding.removesuffix('-sig').upper()} text"
    if not has_flag:
        return f"{found}. Save the file as UTF-8."
    if not encoding.startswith("utf-8"):
        return f"{found}. Name the file's encoding with --encoding."
    near = data[max(error.start - 12, 0) : error.end + 12]
    near = next(line for line in near.splitlines() if data[error.start] in line)
    accented = [c for c in data[: limits.MB].decode("utf-8", "replace") if not c.isascii()]
    if accented.count("\ufffd") < len(accented) / 2:
        return (
            f"{found}, in {quoted(near.decode('utf-8', 'replace'))}, though most of the file is. "
            "Correct the line, or name the file's encoding with --encoding."
        )
    readings = "; ".join(
        f"--encoding {page} ({region}) reads {quoted(near.decode(page, 'replace'))}"
        for page, region in _CODE_PAGES.items()
    )
    return f"{found}. If the file is in a code page, name it: {readings}; and so on."


def read_text(path: Path | str) -> str:
    """The file's text with LF line ends, in the same regular form as imported keys."""
    log = FileLog(str(path))
    try:
        if Path(path).is_dir():
            raise log.error("it is a folder, not a file.")
        with closing(open_sources(Path(path), lambda _names, _log: [], log)) as sources:
            pieces = decode(next(sources), None, log, has_flag=False)
            text = whole_text(pieces, limits.JOB_FILE_CHARACTERS, log)
    except OSError as error:
        raise log.error(f"it cannot be read: {error.strerror}.") from None
    if "\0" in text:
        raise log.error("it holds a NUL character.", text.count("\n", 0, text.index("\0")) + 1)
    return regular_text(text)
