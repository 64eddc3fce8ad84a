"""Bytes into text with LF line ends: the one place that knows about encodings."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

from recommender.errors import InputError
from recommender.formats.read import limits
from recommender.formats.read.files.code_pages import PAGES, WESTERN, guess_page, possible_pages
from recommender.formats.read.files.sources import Source, open_sources
from recommender.formats.read.log import FileLog, quoted
from recommender.formats.text import regular_text

BLOCK_BYTES = 4 * limits.MB
_MARKS = (  # UTF-32's marks come first, since one of them begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_WESTERN_IN_UTF8 = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_ANY_BYTE = "latin-1"
_SAVE_AGAIN = "Save the file as UTF-8."


def detect_encoding(head: bytes, chosen: str | None) -> str:
    """What the file marks, or else what the user chose, or else UTF-8."""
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
    source: Source, chosen: str | None, log: FileLog, has_flag: bool = True, may_guess: bool = True
) -> Iterator[str]:
    """The file's text, in pieces that may end anywhere.

    `chosen` may be "utf-8+cp1252": bytes that are not in the first are read in the second.
    """
    first, _, fallback = (chosen or "").partition("+")
    encoding = detect_encoding(source.head, first or None)
    if not encoding.startswith("utf-8"):
        log.note(f"Encoding: {encoding}.")
    may_guess = may_guess and not chosen and encoding == "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)(_error_handler(fallback))
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    line, more, is_ascii = 1, True, True
    while more:
        data = source.stream.read(BLOCK_BYTES)
        more = len(data) == BLOCK_BYTES
        try:
            text = decoder.decode(data, final=not more)
        except UnicodeDecodeError as error:
            if not (may_guess and is_ascii and (page := _code_page(error, log))):
                advice = _advice(error, encoding, is_ascii) if has_flag else _SAVE_AGAIN
                raise _undecodable(error, encoding, advice, log, line) from None
            encoding, decoder = page, codecs.getincrementaldecoder(page)()
            text = decoder.decode(error.object, final=not more)
        except UnicodeError as error:
            raise log.error(f"it is not {encoding} text ({error}).") from None
        is_ascii = is_ascii and text.isascii()
        text = line_ends.decode(text, final=not more)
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


def _error_handler(fallback: str) -> str:
    """The name of a handler that reads stray bytes in `fallback`, and never fails."""
    if not fallback:
        return "strict"

    def read(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeDecodeError)
        byte = error.object[error.start : error.start + 1]
        return byte.decode(fallback, "ignore") or byte.decode(_ANY_BYTE), error.start + 1

    codecs.register_error(f"recommender+{fallback}", read)
    return f"recommender+{fallback}"


def _code_page(error: UnicodeDecodeError, log: FileLog) -> str | None:
    """The one plausible page of a block that is not UTF-8."""
    page = guess_page(error.object)
    if page is None or _is_partly_utf8(error.object, page):
        return None
    name = f"{page} ({PAGES[page]})" if page in PAGES else page
    example = quoted(_near(error).decode(page, "ignore"))
    log.note(f"Encoding: {name}, which reads {example}. If that is wrong, pass --encoding.", page)
    return page


def _is_partly_utf8(data: bytes, page: str) -> bool:
    return _is_mostly_utf8(data) or (page == WESTERN and bool(_WESTERN_IN_UTF8.search(data)))


def _is_mostly_utf8(data: bytes) -> bool:
    accented = re.sub("[\x00-\x7f]+", "", data.decode("utf-8", "replace"))
    return accented.count("\ufffd") < len(accented) / 2


def _near(error: UnicodeDecodeError) -> bytes:
    near = error.object[max(error.start - 12, 0) : error.end + 12]
    return next(line for line in near.splitlines() if error.object[error.start] in line)


def _undecodable(
    error: UnicodeDecodeError, encoding: str, advice: str, log: FileLog, line: int
) -> InputError:
    is_unicode = error.encoding.startswith("utf")
    before = error.object[: error.start].decode(error.encoding if is_unicode else _ANY_BYTE)
    name = encoding.removesuffix("-sig")
    found = f"byte 0x{error.object[error.start]:02X} is not {name.upper()} text"
    return log.error(f"{found}. {advice}", line + (before.count("\n") or before.count("\r")))


def _advice(error: UnicodeDecodeError, encoding: str, follows_ascii: bool) -> str:
    """It names only encodings that can read these bytes."""
    if error.encoding.startswith(("utf-16", "utf-32")):
        return _SAVE_AGAIN
    near = _near(error)
    if error.encoding != "utf-8":
        return f"Name another encoding, or pass --encoding {encoding}+{_ANY_BYTE} to let it pass."
    is_mostly = _is_mostly_utf8(error.object)
    mend = (
        f"It is in {quoted(near.decode('utf-8', 'replace'))}, and "
        f"{'most' if is_mostly else 'some'} of the file is UTF-8. "
        f"Correct the line, or pass --encoding utf-8+{WESTERN} to read such bytes as Western."
    )
    if encoding == "utf-8-sig" or not follows_ascii or is_mostly:
        return mend
    readings = "; ".join(
        f"--encoding {page} ({region}) reads {quoted(near.decode(page, 'ignore'))}"
        for page, region in possible_pages(error.object).items()
    )
    pages = f"If the file is in a code page, name it: {readings}; and so on."
    # Two bytes of an Asian page can be UTF-8 by chance.
    return f"{mend} {pages}" if _is_partly_utf8(error.object, WESTERN) else pages


def read_text(path: Path | str) -> str:
    """The file's text with LF line ends, in the same regular form as imported keys."""
    log = FileLog(str(path))
    try:
        if Path(path).is_dir():
            raise log.error("it is a folder, not a file.")
        with closing(open_sources(Path(path), lambda _names, _log: [], log)) as sources:
            pieces = decode(next(sources), None, log, has_flag=False, may_guess=False)
            text = whole_text(pieces, limits.JOB_FILE_CHARACTERS, log)
    except OSError as error:
        raise log.error(f"it cannot be read: {error.strerror}.") from None
    if "\0" in text:
        raise log.error("it holds a NUL character.", text.count("\n", 0, text.index("\0")) + 1)
    return regular_text(text)
